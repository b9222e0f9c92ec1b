' Starts Python on Windows. The program comes from Config alone. -E and -P keep Python from importing
' anything from Excel's current folder, which is often the workbook's.
Option Explicit
Option Private Module

Private Declare PtrSafe Function GetActiveWindow Lib "user32" () As LongPtr
Private Declare PtrSafe Function GetClassNameA Lib "user32" ( _
    ByVal handle As LongPtr, ByRef buffer As Byte, ByVal size As Long) As Long
Private Declare PtrSafe Function FindWindowExA Lib "user32" ( _
    ByVal parent As LongPtr, ByVal after As LongPtr, ByVal className As String, ByVal title As LongPtr) As LongPtr

Private isRunning As Boolean

Public Sub RunPython(ByVal code As String)
    Dim calculation As Long, updating As Boolean, eventsOn As Boolean, exitCode As Long, cause As String
    If isRunning Then Exit Sub
    If Not HasPython() Then
        MsgBox MissingPython(), vbExclamation, "DTDP"
        Exit Sub
    End If
    isRunning = True
    On Error Resume Next
    ' Python watches for Esc. Left to VBA, the key would offer to end or debug this macro.
    Application.EnableCancelKey = xlDisabled
    calculation = Application.Calculation
    updating = Application.ScreenUpdating
    eventsOn = Application.EnableEvents
    Application.StatusBar = "DTDP: starting..."
    TakeFailureNote
    Err.Clear
    exitCode = CreateObject("WScript.Shell").Run( _
        PythonCommand(code) & " """ & ThisWorkbook.Name & """ " & Application.Hwnd, 0, True)
    If Err.Number <> 0 Then
        cause = "Windows did not let Excel start it (" & Err.Description & "). A company policy can forbid that."
    ElseIf exitCode <> 0 Then
        cause = TakeFailureNote()
        If cause = "" Then cause = "It ended with the code " & exitCode & " and left no reason."
    End If
    ' Python puts these back itself, unless it was killed.
    If Application.Calculation <> calculation Then Application.Calculation = calculation
    Application.ScreenUpdating = updating
    Application.EnableEvents = eventsOn
    If Not Application.PrintCommunication Then Application.PrintCommunication = True
    Ready
    isRunning = False
    If cause <> "" Then MsgBox "Python could not run DTDP." & vbNewLine & vbNewLine & cause & _
        vbNewLine & vbNewLine & HOW_TO_EXAMINE, vbExclamation, "DTDP"
End Sub

' Takes the place of xlwings' own, which puts the workbook's path into the command and onto sys.path.
Public Function XLPyCommand() As String
    XLPyCommand = PythonCommand("from dtdp_xl.addin.macros import serve; serve('$(CLSID)')")
End Function

' Takes the place of xlwings' own, which reads the workbook and its folder first.
Public Function GetConfig(ByVal configKey As String, Optional ByVal fallback As String = "") As Variant
    If configKey = "INTERPRETER_WIN" Then GetConfig = Interpreter() Else GetConfig = fallback
End Function

Public Function FunctionFailure(ByVal description As String) As String
    Dim cause As String
    If HasPython() Then
        cause = TakeFailureNote()
        FunctionFailure = "Python did not answer. " & HOW_TO_EXAMINE & " " & IIf(cause = "", description, cause)
    Else
        FunctionFailure = MissingPython()
    End If
End Function

' Excel disables its old toolbar while the function wizard is open, but also while a workbook opens.
' Only the wizard has one of Excel's own dialogs in front as well, and unlike Edit Links or Replace that one has
' five boxes for arguments and a scroll bar. Excel-DNA knows it by the same signs.
Public Function InWizard() As Boolean
    On Error GoTo unknown
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    If Left$(ActiveWindowClass(), 11) <> "bosa_sdm_XL" Then Exit Function
    InWizard = PartsOfDialog("EDTBX") = 5 And PartsOfDialog("ScrollBar") = 1
unknown:
End Function

Public Sub Describe(ByVal functionName As String, ByVal purpose As String, ByVal arguments As Variant)
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, _
        Description:=purpose, Category:="DTDP", ArgumentDescriptions:=arguments
End Sub

Private Function ActiveWindowClass() As String
    Dim letters(0 To 63) As Byte, position As Long, found As String
    For position = 0 To GetClassNameA(GetActiveWindow(), letters(0), 64) - 1
        found = found & Chr$(letters(position))
    Next position
    ActiveWindowClass = found
End Function

Private Function PartsOfDialog(ByVal className As String) As Long
    Dim child As LongPtr, found As Long
    Do
        child = FindWindowExA(GetActiveWindow(), child, className, 0)
        If child <> 0 Then found = found + 1
    Loop While child <> 0
    PartsOfDialog = found
End Function

' Why Python last failed, from the UTF-16 file that it leaves. The file is deleted, so no reason is shown twice.
Private Function TakeFailureNote() As String
    Dim files As Object, note As Object
    On Error GoTo none
    Set files = CreateObject("Scripting.FileSystemObject")
    Set note = files.OpenTextFile(FailureNote(), 1, False, -1)
    TakeFailureNote = note.ReadAll
    note.Close
    files.DeleteFile FailureNote()
none:
End Function

Private Function PythonCommand(ByVal code As String) As String
    PythonCommand = """" & Interpreter() & """ -E -P -c """ & code & """"
End Function

Private Function HasPython() As Boolean
    On Error Resume Next
    HasPython = FileLen(Interpreter()) >= 0
End Function
