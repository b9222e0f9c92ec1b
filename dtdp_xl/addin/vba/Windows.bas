' Starts Python on Windows. The program comes from Config alone. -E and -P keep Python from importing
' anything from Excel's current folder, which is often the workbook's.
Option Explicit
Option Private Module

Private isRunning As Boolean

Public Sub RunPython(ByVal code As String)
    Dim calculation As Long, updating As Boolean, eventsOn As Boolean, exitCode As Long
    If isRunning Then Exit Sub
    If Not HasPython() Then
        MsgBox MissingPython(), vbExclamation, "DTDP"
        Exit Sub
    End If
    isRunning = True
    exitCode = -1
    On Error Resume Next
    calculation = Application.Calculation
    updating = Application.ScreenUpdating
    eventsOn = Application.EnableEvents
    Application.StatusBar = "DTDP: starting..."
    exitCode = CreateObject("WScript.Shell").Run( _
        PythonCommand(code) & " """ & ThisWorkbook.Name & """ " & Application.Hwnd, 0, True)
    ' Python puts these back itself, unless it was killed.
    If Application.Calculation <> calculation Then Application.Calculation = calculation
    Application.ScreenUpdating = updating
    Application.EnableEvents = eventsOn
    Application.StatusBar = False
    isRunning = False
    If exitCode <> 0 Then MsgBox "Python could not run DTDP. " & SEE_DOCTOR, vbExclamation, "DTDP"
End Sub

' Takes the place of xlwings' own, which puts the workbook's path into the command and onto sys.path.
Public Function XLPyCommand() As String
    XLPyCommand = PythonCommand("import dtdp_xl.udfs; from dtdp_xl.addin.macros import serve; serve('$(CLSID)')")
End Function

' Takes the place of xlwings' own, which reads the workbook and its folder first.
Public Function GetConfig(ByVal configKey As String, Optional ByVal fallback As String = "") As Variant
    If configKey = "INTERPRETER_WIN" Then GetConfig = Interpreter() Else GetConfig = fallback
End Function

Public Function FunctionFailure(ByVal description As String) As String
    If HasPython() Then
        FunctionFailure = "Python did not answer. " & SEE_DOCTOR & " " & description
    Else
        FunctionFailure = MissingPython()
    End If
End Function

' Excel disables its old toolbar while the function wizard is open.
Public Function InWizard() As Boolean
    On Error Resume Next
    InWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function

Public Sub Describe(ByVal functionName As String, ByVal purpose As String, ByVal arguments As Variant)
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, _
        Description:=purpose, Category:="DTDP", ArgumentDescriptions:=arguments
End Sub

Private Function PythonCommand(ByVal code As String) As String
    PythonCommand = """" & Interpreter() & """ -E -P -c """ & code & """"
End Function

Private Function HasPython() As Boolean
    On Error Resume Next
    HasPython = FileLen(Interpreter()) >= 0
End Function
