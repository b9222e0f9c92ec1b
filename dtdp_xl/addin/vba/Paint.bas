' Formats many ranges for one call from Python. A call from another program costs far more than the same step here.
Option Explicit
Option Private Module

' The job's lines are the workbook, the sheet and the property, then a value and its addresses in turn, then "end".
Public Sub PaintRanges(ByVal job As String)
    Dim parts As Variant, sheet As Worksheet, position As Long
    parts = Split(job, vbLf)
    If parts(UBound(parts)) <> "end" Then Err.Raise 1000, , "The list of ranges was cut short."
    Set sheet = Workbooks(parts(0)).Worksheets(parts(1))
    For position = 3 To UBound(parts) - 1 Step 2
        PaintRange sheet.Range(parts(position + 1)), parts(2), parts(position)
    Next position
End Sub

' Val reads a decimal point in every language.
Private Sub PaintRange(ByVal block As Range, ByVal path As String, ByVal setting As String)
    Select Case path
        Case "NumberFormatLocal": block.NumberFormatLocal = setting
        Case "Font.Bold": block.Font.Bold = CBool(Val(setting))
        Case "Font.Italic": block.Font.Italic = CBool(Val(setting))
        Case "Font.Size": block.Font.Size = Val(setting)
        Case "Font.Color": block.Font.Color = Val(setting)
        Case "Interior.Color": block.Interior.Color = Val(setting)
        Case "HorizontalAlignment": block.HorizontalAlignment = Val(setting)
        Case "VerticalAlignment": block.VerticalAlignment = Val(setting)
        Case "WrapText": block.WrapText = CBool(Val(setting))
        Case "ColumnWidth": block.ColumnWidth = Val(setting)
        Case "RowHeight": block.RowHeight = Val(setting)
        Case "PageBreak": block.PageBreak = Val(setting)
        Case "Merge": block.Merge
        Case Else: Err.Raise 1000, , "The add-in cannot set " & path & "."
    End Select
End Sub
