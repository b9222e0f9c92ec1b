' What Python asks of the add-in. Values and charts do not pass through here.
Option Explicit
Option Private Module

Public AskedBook As String
Public AskedVariations As String
Public AskedFile As String
Public StandIn As Workbook

Private pausedBook As Object
Private isWatching As Boolean
Private wasEscapePressed As Boolean
Private hasPythonAnswered As Boolean

' Answers "+" and the result, or "-" and Excel's complaint: an error left to VBA would open the debugger.
Public Function DtdpBridge(action, Optional subject) As String
    Dim result As String
    On Error GoTo failed
    Application.EnableCancelKey = xlDisabled
    Select Case action
        Case "asked book": result = AskedBook
        Case "asked variations": result = AskedVariations
        Case "asked file": result = AskedFile
        Case "name if open": result = NameIfOpen(subject)
        Case "folder": result = Workbooks(subject).Path
        Case "paint": PaintRanges subject
        Case "ready": Ready
        Case "open copy": OpenCopy subject
        Case "watch escape": WatchEscape
        Case "was escape pressed": result = IIf(wasEscapePressed, "yes", "")
        Case "pause autosave": PauseAutoSave Workbooks(subject)
        Case "resume autosave": ResumeAutoSave
        Case Else: result = ForSelfTest(action, subject)
    End Select
    DtdpBridge = "+" & result
    Exit Function
failed:
    DtdpBridge = "-" & Err.Description
End Function

' Undoes what Python asked for while it worked.
Public Sub Ready()
    On Error Resume Next
    ResumeAutoSave
    ReleaseEscape
    Application.StatusBar = False
End Sub

' On a Mac, Excel is idle while Python works, so Esc can run a macro. It does so once.
Public Sub DtdpEscape()
    wasEscapePressed = True
    ReleaseEscape
End Sub

Private Sub WatchEscape()
    wasEscapePressed = False
    Application.OnKey "{ESC}", "'" & ThisWorkbook.Name & "'!DtdpEscape"
    isWatching = True
End Sub

Private Sub ReleaseEscape()
    If isWatching Then Application.OnKey "{ESC}"
    isWatching = False
End Sub

' As an Object, since an Excel from before AutoSave would not compile it for a Workbook.
Private Sub PauseAutoSave(ByVal book As Object)
    If Not book.AutoSaveOn Then Exit Sub
    book.AutoSaveOn = False
    Set pausedBook = book
End Sub

Private Sub ResumeAutoSave()
    Dim book As Object
    If pausedBook Is Nothing Then Exit Sub
    Set book = pausedBook
    Set pausedBook = Nothing
    book.AutoSaveOn = True
End Sub

Private Function NameIfOpen(ByVal path As String) As String
    Dim book As Workbook
    For Each book In Workbooks
        If LCase$(book.FullName) = LCase$(path) Then NameIfOpen = book.Name
    Next book
End Function

' A new, unsaved workbook with the file's content.
Private Sub OpenCopy(ByVal path As String)
    Workbooks.Add path
    If StandIn Is Nothing Then Exit Sub
    On Error Resume Next
    If StandIn.Path = "" And StandIn.Saved Then StandIn.Close False
    Set StandIn = Nothing
End Sub

Private Function ForSelfTest(action, subject) As String
    Select Case action
        Case "echo": ForSelfTest = subject
        Case "version": ForSelfTest = Application.Version & ", build " & Application.Build
        Case "open": Workbooks.Open subject
        Case "save": Workbooks(subject).Save
        Case "close": Workbooks(subject).Close False
        Case "calculate": CalculateSheets Workbooks(subject), False
        Case "enter again": CalculateSheets Workbooks(subject), True
        Case "call python": CallPython subject
        Case "python answers": hasPythonAnswered = True
        Case "has python answered": ForSelfTest = IIf(hasPythonAnswered, "yes", "")
        Case Else: Err.Raise 1000, , "The add-in is older than dtdp-xl. " & HOW_TO_INSTALL
    End Select
End Function

Private Sub CallPython(ByVal bookName As String)
    hasPythonAnswered = False
    AskedBook = bookName
    RunPython "from dtdp_xl.addin.macros import run; run('answer')"
End Sub

' Sheet by sheet, so that no other workbook is calculated. Entering a formula again looks its functions up anew.
Private Sub CalculateSheets(ByVal book As Workbook, ByVal entersAgain As Boolean)
    Dim position As Long, cell As Object
    For position = book.Worksheets.Count To 1 Step -1
        If entersAgain Then
            For Each cell In book.Worksheets(position).UsedRange.Cells
                If cell.HasFormula Then cell.Formula2 = cell.Formula2
            Next cell
        End If
        book.Worksheets(position).Calculate
    Next position
End Sub
