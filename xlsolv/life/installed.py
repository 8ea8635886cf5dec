"""The products that a workbook can choose: the built-in one, and those that installed packages declare."""

from collections.abc import Sequence
from importlib.metadata import entry_points

from xlsolv.errors import InputError, suggest
from xlsolv.life.product import Product
from xlsolv.life.unit_linked import UnitLinked

PRODUCT_GROUP = "xlsolv.products"
BUILT_IN_PRODUCT = "unit_linked"


def find_product(name: str, built_in: Sequence[str] = (BUILT_IN_PRODUCT,)) -> type[Product]:
    """The product of that name. A workbook can only choose among those that an installed package has declared.

    ``built_in`` are the other names that the caller takes, for the message.
    """
    if name.lower() == BUILT_IN_PRODUCT:
        return UnitLinked
    installed = {entry.name.lower(): entry for entry in entry_points(group=PRODUCT_GROUP)}
    if name.lower() not in installed:
        raise InputError(f"no product '{name}' is installed. {suggest(name, [*built_in, *sorted(installed)])}")
    entry = installed[name.lower()]
    try:
        product = entry.load()
    except Exception as error:
        raise InputError(
            f"the product '{name}' cannot be loaded ({error}). Repair or reinstall its package."
        ) from error
    if not (isinstance(product, type) and issubclass(product, Product)):
        raise InputError(f"the product '{name}' ({entry.value}) is not a subclass of xlsolv.lsmc.Product. Make it one.")
    return product
