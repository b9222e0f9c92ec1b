' What Python asks of Excel where xlwings has no call that works alike on Windows and Mac.
Option Explicit
Option Private Module

Public AskedBook As String
Public AskedVariations As String
Public StandIn As Workbook

' Answers "+" and the result, or "-" and Excel's complaint: an error left to VBA would open the debugger.
Public Function DtdpBridge(action, Optional bookName, Optional title, Optional a, Optional b, Optional c, _
        Optional d, Optional e, Optional f, Optional g) As String
    Dim result As String
    On Error GoTo failed
    Select Case action
        Case "asked book": result = AskedBook
        Case "asked variations": result = AskedVariations
        Case "ready": Application.StatusBar = False
        Case "open copy": OpenCopy bookName
        Case "titles": result = TitlesOf(Workbooks(bookName))
        Case "is locked": result = IIf(Workbooks(bookName).ProtectStructure, "yes", "")
        Case "target of": result = TargetOf(Workbooks(bookName), title)
        Case "define": Workbooks(bookName).Names.Add title, a, False
        Case "add sheet": AddSheet Workbooks(bookName), title
        Case Else: result = OnSheet(action, Workbooks(bookName).Worksheets(title), a, b, c, d, e, f, g)
    End Select
    DtdpBridge = "+" & result
    Exit Function
failed:
    DtdpBridge = "-" & Err.Description
End Function

Private Function OnSheet(ByVal action As String, ByVal sheet As Worksheet, a, b, c, d, e, f, g) As String
    Select Case action
        Case "extent": OnSheet = Filled(sheet.UsedRange).Address
        Case "row count": OnSheet = CStr(sheet.Rows.Count)
        Case "hidden rows": OnSheet = HiddenRows(sheet, a, b)
        Case "is protected": OnSheet = IIf(sheet.ProtectContents Or sheet.ProtectDrawingObjects, "yes", "")
        Case "has tables": OnSheet = IIf(sheet.ListObjects.Count + sheet.PivotTables.Count > 0, "yes", "")
        Case "show": ShowCell sheet, a
        Case "format": FormatAreas sheet, a, b, c
        Case "empty": EmptySheet sheet
        Case "take over": TakeOver sheet, sheet.Parent.Worksheets(a)
        Case "view": SetView sheet, a, b, c
        Case "filter": sheet.Range(a).AutoFilter
        Case "print": SetPrinting sheet, a, b, c
        Case "chart": AddChart sheet, a, b, c, d
        Case "series": AddSeries sheet, a, b, c, d, e, f, g
        Case "label": AddLabel sheet, a, b
        Case "axis": SetAxis sheet, a, b, c, d, e, f, g
        Case "finish chart": FinishChart sheet, a, b
        Case Else: Err.Raise 1000, , "The add-in is older than dtdp-xl. Close Excel and run dtdp-xl addin install."
    End Select
End Function

' A new, unsaved workbook with the file's content.
Private Sub OpenCopy(ByVal path As String)
    Workbooks.Add path
    If StandIn Is Nothing Then Exit Sub
    On Error Resume Next
    If StandIn.Path = "" And StandIn.Saved Then StandIn.Close False
    Set StandIn = Nothing
End Sub

' Chart sheets too, since they take up titles. No title can hold a slash.
Private Function TitlesOf(ByVal book As Workbook) As String
    Dim sheet As Object, titles As String
    For Each sheet In book.Sheets
        titles = titles & "/" & sheet.Name
    Next sheet
    TitlesOf = Mid$(titles, 2)
End Function

' Excel would answer with the active sheet's own name of that spelling, which a copied sheet has.
Private Function TargetOf(ByVal book As Workbook, ByVal wanted As String) As String
    Dim item As Object
    For Each item In book.Names
        If item.Name = wanted Then TargetOf = item.RefersTo
    Next item
End Function

Private Sub AddSheet(ByVal book As Workbook, ByVal title As String)
    book.Worksheets.Add(After:=book.Sheets(book.Sheets.Count), Count:=1).Name = title
End Sub

' A character for each row: 1 if it is hidden or filtered out.
Private Function HiddenRows(ByVal sheet As Worksheet, ByVal first As Long, ByVal last As Long) As String
    Dim number As Long, flags As String
    For number = first To last
        flags = flags & IIf(sheet.Rows(number).Hidden, "1", "0")
    Next number
    HiddenRows = flags
End Function

Private Sub ShowCell(ByVal sheet As Worksheet, ByVal address As String)
    sheet.Parent.Activate
    sheet.Select
    Application.Goto sheet.Range(address)
End Sub
