' The buttons of the DTDP tab. Each starts Python with a fixed command. Python then asks Bridge for the
' workbook's name, so nothing from a workbook ever reaches a command line.
Option Explicit

Public Sub DtdpSolve(control As IRibbonControl)
    If HasBook() Then RunPython "from dtdp_xl.addin.macros import run; run('solve')"
End Sub

Public Sub DtdpCheck(control As IRibbonControl)
    If HasBook() Then RunPython "from dtdp_xl.addin.macros import run; run('check')"
End Sub

Public Sub DtdpWhatIf(control As IRibbonControl)
    Dim typed As String
    If Not HasBook() Then Exit Sub
    If AskedVariations = "" Then AskedVariations = "Tardiness cost=50%,100%,200%,400%"
    typed = InputBox("Name a setting or an order column, and the values to try, as in" & vbNewLine & _
        "    Due dates=2,4,8,16" & vbNewLine & vbNewLine & _
        "To vary two inputs, put | between them.", "DTDP what-if", AskedVariations)
    If Trim$(typed) = "" Then Exit Sub
    AskedVariations = typed
    RunPython "from dtdp_xl.addin.macros import run; run('what_if')"
End Sub

Public Sub DtdpSendQuotes(control As IRibbonControl)
    If HasBook() Then RunPython "from dtdp_xl.addin.macros import run; run('send_quotes')"
End Sub

Public Sub DtdpQuoteFiles(control As IRibbonControl)
    If HasBook() Then RunPython "from dtdp_xl.addin.macros import run; run('quote_files')"
End Sub

Public Sub DtdpSetUp(control As IRibbonControl)
    If HasBook() Then RunPython "from dtdp_xl.addin.macros import run; run('set_up')"
End Sub

' Python reads the file, so Excel does not open it and no macro in it runs. A Mac takes no filter of file types.
Public Sub DtdpReuseSettings(control As IRibbonControl)
    Dim picked As Variant
    If Not HasBook() Then Exit Sub
    picked = Application.GetOpenFilename(Title:="Choose the workbook whose settings to reuse")
    If VarType(picked) <> vbString Then Exit Sub
    AskedFile = picked
    RunPython "from dtdp_xl.addin.macros import run; run('reuse_settings')"
End Sub

Public Sub DtdpNewWorkbook(control As IRibbonControl)
    EnsureWindow
    RunPython "from dtdp_xl.addin.macros import run; run('new_workbook')"
End Sub

Public Sub DtdpLoadExample(control As IRibbonControl)
    EnsureWindow
    RunPython "from dtdp_xl.addin.macros import run; run('load_example')"
End Sub

Public Sub DtdpHelp(control As IRibbonControl)
    EnsureWindow
    RunPython "from dtdp_xl.addin.macros import run; run('show_help')"
End Sub

Public Sub DtdpSelfTest(control As IRibbonControl)
    EnsureWindow
    RunPython "from dtdp_xl.addin.macros import run; run('self_test')"
End Sub

Private Function HasBook() As Boolean
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook with your orders first, or press Load example." & vbNewLine & _
            "If it is open in Protected View, press Enable Editing.", vbInformation, "DTDP"
    Else
        AskedBook = ActiveWorkbook.Name
        HasBook = True
    End If
End Function

' Python finds Excel through a workbook's window, so a blank one stands in until the real one opens.
Private Sub EnsureWindow()
    If ActiveWorkbook Is Nothing Then Set StandIn = Workbooks.Add
    AskedBook = ActiveWorkbook.Name
End Sub
