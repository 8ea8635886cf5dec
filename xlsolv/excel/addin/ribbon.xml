<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xlsolvTab" label="xlsolv">
        <group id="xlsolvCalculate" label="Calculate">
          <button id="xlsolvRunWorkbook" label="Run workbook" size="large" imageMso="MacroPlay" onAction="XlsolvOnButton"
            supertip="Start every waiting calculation of this workbook in the background, until nothing waits."/>
          <button id="xlsolvRunSheet" label="Run this sheet" size="large" imageMso="CalculateSheet" onAction="XlsolvOnButton"
            supertip="Start the waiting calculations of this sheet in the background."/>
          <button id="xlsolvCancel" label="Cancel" size="large" imageMso="CancelRequest" onAction="XlsolvOnButton"
            supertip="Stop your background calculations. Finished results are kept."/>
          <button id="xlsolvRuns" label="Runs" size="large" imageMso="PropertySheet" onAction="XlsolvOnButton"
            supertip="List waiting cells and background calculations, with status, progress and log."/>
          <button id="xlsolvExplain" label="Explain error" size="large" imageMso="ErrorChecking" onAction="XlsolvOnButton"
            supertip="Say why the selected cell shows an error, and how to mend it."/>
        </group>
        <group id="xlsolvWorkbooks" label="Workbooks">
          <menu id="xlsolvNew" label="New from template" size="large" imageMso="FileNew"
            supertip="Save a copy of a worked example and open it.">
{templates}
          </menu>
          <menu id="xlsolvBlank" label="New blank" size="large" imageMso="FileNew"
            supertip="Save a copy of a template without the sample's figures, and open it.">
{blanks}
          </menu>
          <menu id="xlsolvInsert" label="Insert function" size="large" imageMso="FunctionWizard"
            supertip="Write a working example of a function, with labelled inputs, into a new sheet.">
{functions}
          </menu>
          <button id="xlsolvImport" label="Import file" size="large" imageMso="ImportTextFile" onAction="XlsolvOnButton"
            supertip="Read a CSV file, workbook or Parquet file into a new sheet, with clean numbers, dates and units."/>
          <button id="xlsolvBatch" label="Batch run" size="large" imageMso="FileOpen" onAction="XlsolvOnButton"
            supertip="Recalculate every workbook of a folder in the background, into copies."/>
          <button id="xlsolvCompare" label="Compare" size="large" imageMso="ChartInsert" onAction="XlsolvOnButton"
            supertip="Explain the change between two saved workbooks of one template, one group of inputs at a time."/>
          <button id="xlsolvValues" label="Values copy" size="large" imageMso="PasteValues" onAction="XlsolvOnButton"
            supertip="Recalculate this workbook, as last saved, into a copy without formulas and with an audit sheet."/>
          <button id="xlsolvRelink" label="Relink" size="large" imageMso="EditLinks" onAction="XlsolvOnButton"
            supertip="Point formulas at your own add-in, if they were written with someone else's or copied out of a template."/>
        </group>
        <group id="xlsolvSupport" label="Support">
          <button id="xlsolvSelfTest" label="Self-test" size="large" imageMso="AcceptInvitation" onAction="XlsolvOnButton"
            supertip="Check each link from Excel to Python and back, in a new workbook."/>
          <button id="xlsolvHelp" label="Help" size="large" imageMso="Help" onAction="XlsolvOnButton"
            supertip="Open the description of every installed function."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
