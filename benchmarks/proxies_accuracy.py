"""Each proxy against a known simulated function over 20 seeds, and on the German actuarial association's data."""

import numpy as np

from benchmarks.harness import reference_dir, show
from benchmarks.proxy_samples import fitting_sample, real_world, true_value
from xlsolv.proxies import fit_proxy, proxy_capital
from xlsolv.risk import value_at_risk

SEEDS = range(1, 21)
BASE = 35_000


def study(method, noise, true_scr):
    errors, intervals, corrected = [], [], []
    for seed in SEEDS:
        proxy = fit_proxy(*fitting_sample(25_000, seed=seed), method=method, noise=noise, bounds=(-1, 1)).proxy
        scenarios = real_world(100_000, seed=seed)
        errors.append(np.mean((proxy.predict(scenarios) - true_value(scenarios)) ** 2))
        capital = proxy_capital(proxy, scenarios, BASE)
        intervals.append(capital.scr)
        nested = scenarios[np.argsort(-capital.losses)[:1500:15]]
        corrected.append(proxy_capital(proxy, scenarios, BASE, nested=(nested, true_value(nested), 0.0)).scr)
    show(f"{method}, noise={noise}: root mean square error of the proxy", np.sqrt(np.mean(errors)))
    show_scr("SCR", intervals, true_scr)
    show_scr("SCR corrected by 100 exact values", corrected, true_scr)


def show_scr(name, intervals, true_scr):
    misses = np.array([interval.value / true_scr - 1 for interval in intervals])
    show(f"  mean error of the {name}", 100 * misses.mean(), "%")
    show(f"  root mean square error of the {name}", 100 * rms(misses), "%")
    show(f"  95% intervals that cover, of {len(SEEDS)}", sum(i.low <= true_scr <= i.high for i in intervals))


def association(portfolio, target):
    """Own funds, with a base of 1, from an insurer's own cash-flow model."""

    def read(name):
        path = reference_dir() / "data" / "dav" / f"Portfolio{portfolio}" / f"{name}.csv"
        return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)[:, 1:]

    def errors(proxy, name):
        return proxy.predict(read(f"{name}_input")) - read(f"{name}_result").ravel()

    points, values = read("train_input_REBUILT"), read("train_result")
    for method in ("adaptive", "gam"):
        proxy, limit = fit_proxy(points, values, method=method).proxy, target if method == "adaptive" else None
        show(
            f"Portfolio {portfolio}, {method}: mean absolute error, nested",
            np.abs(errors(proxy, "nested")).mean(),
            at_most=limit,
        )
        show("  the same at the validation points", np.abs(errors(proxy, "validation")).mean())
        show("  mean error at the nested points", errors(proxy, "nested").mean())
        show("  error at the base point", errors(proxy, "base")[0])
    for count in (100, 250, 1000):
        samples = [np.random.default_rng(seed).permutation(len(points))[:count] for seed in range(10, 20)]
        for folds in (0, None):
            fits = [fit_proxy(points[rows], values[rows], folds=folds) for rows in samples]
            name = f"{count} points, {'without cross-validation' if folds == 0 else 'cross-validated'}"
            show(f"  {name}: terms", np.mean([fit.effective_terms for fit in fits]))
            show(
                "    RMS error at the validation points",
                np.mean([rms(errors(fit.proxy, "validation")) for fit in fits]),
            )
        show("    rmse", np.mean([fit.rmse for fit in fits]))
        show("    cv_rmse", np.mean([fit.cv_rmse for fit in fits]))
        show(
            "    RMS error at all noisy points",
            np.mean([rms(fit.proxy.predict(points) - values.ravel()) for fit in fits]),
        )


def rms(errors):
    return np.sqrt(np.mean(errors**2))


if __name__ == "__main__":
    scr = value_at_risk(np.concatenate([BASE - true_value(real_world(10**6, seed=100 + k)) for k in range(20)]), 0.995)
    show("SCR of the true function, 20 million scenarios", scr)
    for name in ("adaptive", "gam", "cp"):
        for setting in ("estimate", "equal"):
            study(name, setting, scr)
    association(1, 0.045)
    association(2, 0.011)
