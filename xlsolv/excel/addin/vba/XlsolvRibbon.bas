' The ribbon's buttons: each gathers what only Excel knows, and hands it to Python.
Option Explicit
Option Private Module

Private Const WORKBOOK_FILES As String = "Workbooks,*.xlsm;*.xlsx"

Public Sub XlsolvOnButton(control As IRibbonControl)
    On Error GoTo Failed
    ForgetStartFault
    Select Case control.ID
        Case "xlsolvRunSheet"
            FollowSheet CurrentCell().Worksheet
            Perform "run", ""
        Case "xlsolvRunWorkbook"
            RunWorkbook
        Case "xlsolvCancel"
            Perform "cancel", ""
        Case "xlsolvRuns"
            Perform "runs", ""
        Case "xlsolvExplain"
            ExplainError
        Case "xlsolvImport"
            ImportFile
        Case "xlsolvBatch"
            BatchRun
        Case "xlsolvCompare"
            CompareBooks
        Case "xlsolvValues"
            ValuesCopy
        Case "xlsolvRelink"
            Perform "relink", Array(ThisWorkbook.FullName, CurrentBook().LinkSources(xlExcelLinks), LinkedFormulas(CurrentBook()))
        Case "xlsolvSelfTest"
            Perform "begin_self_test", ""
        Case "xlsolvHelp"
            Perform "help", ""
        Case Else
            If control.ID Like "xlsolvNew*" Then
                NewFromTemplate control.Tag, False
            ElseIf control.ID Like "xlsolvBlank*" Then
                NewFromTemplate Mid$(control.Tag, Len("blank:") + 1), True
            Else
                InsertExample control.Tag
            End If
    End Select
    Exit Sub
Failed:
    ShowFault Err.Description
End Sub

Private Sub RunWorkbook()
    Dim sheet As Object
    For Each sheet In CurrentBook().Worksheets
        FollowSheet sheet
    Next sheet
    Perform "run", ""
End Sub

' Calculates the cell again while Python listens, so that the explanation is never an old one.
Private Sub ExplainError()
    Dim target As Object
    Set target = FormulaRange(CurrentCell())
    Perform "listen", ""
    XlsolvFault = ""
    target.Calculate
    Perform "explain", Array(PlaceOf(target), target.Cells(1, 1).Value2, XlsolvFault)
End Sub

Private Function FormulaRange(ByVal cell As Object) As Object
    Dim inSpill As Boolean
    ' An Excel without dynamic arrays has no HasSpill.
    On Error Resume Next
    inSpill = cell.HasSpill
    On Error GoTo 0
    If inSpill Then
        Set FormulaRange = cell.SpillParent
    ElseIf cell.HasArray Then
        Set FormulaRange = cell.CurrentArray
    Else
        Set FormulaRange = cell
    End If
End Function

Private Sub NewFromTemplate(ByVal templateName As String, ByVal blank As Boolean)
    Dim chosen As Variant
    chosen = Application.GetSaveAsFilename(templateName & ".xlsm", "Excel workbook with macros (*.xlsm),*.xlsm", 1, "Save the new workbook as")
    If VarType(chosen) = vbString Then Perform "new", Array(templateName, chosen, blank)
End Sub

Private Sub InsertExample(ByVal functionName As String)
    If Application.ActiveWorkbook Is Nothing Then Application.Workbooks.Add xlWBATWorksheet
    Perform "insert", Array(functionName, CurrentBook().Date1904)
End Sub

Private Sub ImportFile()
    Dim chosen As Variant, in1904 As Boolean
    in1904 = CurrentBook().Date1904
    chosen = Application.GetOpenFilename("Data files,*.csv;*.tsv;*.txt;*.xlsx;*.xlsm;*.xlsb;*.xls;*.ods;*.parquet,All files,*.*", 1, "Import into a new sheet")
    If VarType(chosen) = vbString Then Perform "import", Array(chosen, in1904)
End Sub

Private Sub BatchRun()
    Dim picker As Object
    Set picker = Application.FileDialog(msoFileDialogFolderPicker)
    picker.Title = "Choose the folder of workbooks to run"
    If picker.Show() <> 0 Then Perform "batch", picker.SelectedItems.Item(1)
End Sub

Private Sub CompareBooks()
    Dim earlier As Variant, later As Variant
    earlier = Application.GetOpenFilename(WORKBOOK_FILES, 1, "Choose the earlier workbook")
    If VarType(earlier) <> vbString Then Exit Sub
    later = Application.GetOpenFilename(WORKBOOK_FILES, 1, "Choose the later workbook")
    If VarType(later) <> vbString Then Exit Sub
    RefuseUnsaved earlier
    RefuseUnsaved later
    Perform "compare", Array(earlier, later)
End Sub

Private Sub ValuesCopy()
    If CurrentBook().Path = "" Then Err.Raise XLSOLV_FAULT, "xlsolv", "Save the workbook first."
    RefuseUnsaved CurrentBook().FullName
    Perform "values_copy", CurrentBook().FullName
End Sub

' Python reads the file, which would lack what the user sees.
Private Sub RefuseUnsaved(ByVal fullPath As String)
    Dim book As Object
    For Each book In Application.Workbooks
        If LCase$(book.FullName) = LCase$(fullPath) And Not book.Saved Then _
            Err.Raise XLSOLV_FAULT, "xlsolv", book.Name & " has changes that are not saved. Save it first."
    Next book
End Sub

Private Function CurrentBook() As Object
    If Application.ActiveWorkbook Is Nothing Then Err.Raise XLSOLV_FAULT, "xlsolv", _
        "Open a workbook first, and leave Protected View with Enable Editing."
    Set CurrentBook = Application.ActiveWorkbook
End Function

Private Function CurrentCell() As Object
    If TypeName(CurrentBook().ActiveSheet) <> "Worksheet" Then Err.Raise XLSOLV_FAULT, "xlsolv", "Select a cell first."
    Set CurrentCell = Application.ActiveCell
End Function
