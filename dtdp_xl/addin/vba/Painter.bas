' Formats, views and charts. Here number formats and addresses are in English in any language of Excel.
Option Explicit
Option Private Module

Private Const DASHED_LINE As Long = 4

Public Sub FormatAreas(ByVal sheet As Worksheet, ByVal addresses As String, ByVal aspect As String, ByVal setting)
    Dim address As Variant
    For Each address In Split(addresses, ",")
        With sheet.Range(address)
            Select Case aspect
                Case "number_format": .NumberFormat = setting
                Case "bold": .Font.Bold = setting
                Case "italic": .Font.Italic = setting
                Case "size": .Font.Size = setting
                Case "color": .Font.Color = ColorOf(setting)
                Case "fill": .Interior.Color = ColorOf(setting)
                Case "align": .HorizontalAlignment = AlignmentOf(setting)
                Case "vertical": .VerticalAlignment = AlignmentOf(setting)
                Case "wrap": .WrapText = setting
                Case "width": .ColumnWidth = setting
                Case "height": .RowHeight = setting
                Case "merge": .Merge
                Case "break": sheet.HPageBreaks.Add sheet.Range(address)
                Case Else: Err.Raise 1000, , "Unknown format: " & aspect
            End Select
        End With
    Next address
End Sub

' No row or column is deleted, so formulas that point here keep their references.
Public Sub EmptySheet(ByVal sheet As Worksheet)
    Dim used As Range
    If sheet.AutoFilterMode Then sheet.AutoFilterMode = False
    Do While sheet.ChartObjects.Count > 0
        sheet.ChartObjects(1).Delete
    Loop
    Set used = sheet.UsedRange
    sheet.Cells.Clear
    used.EntireRow.Hidden = False
    used.EntireRow.AutoFit
    used.EntireColumn.ColumnWidth = sheet.StandardWidth
End Sub

Public Sub TakeOver(ByVal sheet As Worksheet, ByVal draft As Worksheet)
    EmptySheet sheet
    draft.UsedRange.Copy sheet.Range(draft.UsedRange.Address)
End Sub

Public Sub SetView(ByVal sheet As Worksheet, ByVal frozenRows As Long, ByVal frozenColumns As Long, ByVal gridlines)
    sheet.Visible = xlSheetVisible
    sheet.Parent.Activate
    sheet.Select
    sheet.Range("A1").Select
    With ActiveWindow
        .DisplayGridlines = gridlines
        .FreezePanes = False
        .Split = False
        .ScrollRow = 1
        .ScrollColumn = 1
        If frozenRows + frozenColumns > 0 Then
            .SplitRow = frozenRows
            .SplitColumn = frozenColumns
            .FreezePanes = True
        End If
    End With
End Sub

Public Sub SetPrinting(ByVal sheet As Worksheet, ByVal landscape, ByVal area As String, ByVal titleRows As String)
    sheet.ResetAllPageBreaks
    With sheet.PageSetup
        .Orientation = IIf(landscape, xlLandscape, xlPortrait)
        .PrintArea = area
        .PrintTitleRows = titleRows
        .Zoom = False
        .FitToPagesWide = 1
        .FitToPagesTall = False
    End With
    sheet.DisplayPageBreaks = False
End Sub

' The calls that follow work on the newest chart and its newest series.
Public Sub AddChart(ByVal sheet As Worksheet, ByVal kind As String, ByVal corner As String, ByVal wide, ByVal tall)
    Dim drawn As Chart
    Set drawn = sheet.ChartObjects.Add(sheet.Range(corner).Left, sheet.Range(corner).Top, wide, tall).Chart
    drawn.ChartType = IIf(kind = "column", xlColumnClustered, xlXYScatter)
    ' Excel may have guessed series from the selection.
    Do While drawn.SeriesCollection.Count > 0
        drawn.SeriesCollection(1).Delete
    Loop
End Sub

Public Sub AddSeries(ByVal sheet As Worksheet, ByVal caption As String, ByVal x As String, ByVal y As String, _
        ByVal color As String, ByVal lineWidth As Double, ByVal markerSize As Long, ByVal dashed As Boolean)
    Dim added As Series
    Set added = NewestChart(sheet).SeriesCollection.NewSeries
    added.Values = sheet.Range(y)
    added.XValues = sheet.Range(x)
    added.Name = "=""" & Replace(caption, """", """""") & """"
    If added.ChartType = xlColumnClustered Then
        added.InvertIfNegative = False
        added.Format.Fill.ForeColor.RGB = ColorOf(color)
        Exit Sub
    End If
    added.ChartType = IIf(lineWidth > 0, xlXYScatterLines, xlXYScatter)
    If lineWidth > 0 Then
        added.Format.Line.Visible = True
        added.Format.Line.ForeColor.RGB = ColorOf(color)
        added.Format.Line.Weight = lineWidth
        If dashed Then added.Format.Line.DashStyle = DASHED_LINE
    End If
    ' After the line, whose format spreads to the markers.
    added.MarkerStyle = IIf(markerSize > 0, xlMarkerStyleCircle, xlMarkerStyleNone)
    If markerSize > 0 Then
        added.MarkerSize = IIf(markerSize < 2, 2, markerSize)
        added.MarkerForegroundColor = ColorOf(color)
        added.MarkerBackgroundColor = ColorOf(color)
    End If
End Sub

Public Sub AddLabel(ByVal sheet As Worksheet, ByVal position As Long, ByVal caption As String)
    Dim labelled As Series, spot As Point
    Set labelled = NewestChart(sheet).SeriesCollection(NewestChart(sheet).SeriesCollection.Count)
    Set spot = labelled.Points(position)
    spot.HasDataLabel = True
    spot.DataLabel.Text = Literal(caption)
    spot.DataLabel.Font.Size = 8
    spot.DataLabel.Position = IIf(labelled.ChartType = xlColumnClustered, xlLabelPositionOutsideEnd, xlLabelPositionAbove)
End Sub

' An empty text leaves that part to Excel.
Public Sub SetAxis(ByVal sheet As Worksheet, ByVal which As String, ByVal caption As String, ByVal pattern As String, _
        ByVal minimum, ByVal maximum, ByVal majorUnit, ByVal reversed As Boolean)
    Dim ruler As Axis
    Set ruler = NewestChart(sheet).Axes(IIf(which = "x", xlCategory, xlValue))
    If VarType(maximum) <> vbString Then ruler.MaximumScale = maximum
    If VarType(minimum) <> vbString Then ruler.MinimumScale = minimum
    If VarType(majorUnit) <> vbString Then ruler.MajorUnit = majorUnit
    ruler.ReversePlotOrder = reversed
    ' Keeps the other axis at the edge: at the bottom, when this one runs downwards.
    If reversed Then ruler.Crosses = xlMaximum Else ruler.TickLabelPosition = xlTickLabelPositionLow
    If ruler.HasMajorGridlines Then ruler.MajorGridlines.Format.Line.ForeColor.RGB = ColorOf("E0E0E0")
    ruler.HasTitle = (caption <> "")
    If caption <> "" Then ruler.AxisTitle.Text = Literal(caption)
    If pattern <> "" Then ruler.TickLabels.NumberFormatLocal = LocalFormat(sheet, pattern)
End Sub

Public Sub FinishChart(ByVal sheet As Worksheet, ByVal caption As String, ByVal legend As Boolean)
    Dim drawn As Chart
    Set drawn = NewestChart(sheet)
    drawn.DisplayBlanksAs = xlNotPlotted
    drawn.PlotVisibleOnly = False
    drawn.HasLegend = legend
    If legend Then drawn.Legend.Position = xlLegendPositionBottom
    drawn.HasTitle = (caption <> "")
    If caption <> "" Then
        drawn.ChartTitle.Text = Literal(caption)
        drawn.ChartTitle.Font.Size = 12
    End If
End Sub

Private Function NewestChart(ByVal sheet As Worksheet) As Chart
    Set NewestChart = sheet.ChartObjects(sheet.ChartObjects.Count).Chart
End Function

' In some languages of Excel an axis misreads an English number format. A cell translates it.
Private Function LocalFormat(ByVal sheet As Worksheet, ByVal pattern As String) As String
    Dim before As String
    With sheet.Range("A1")
        before = .NumberFormat
        .NumberFormat = pattern
        LocalFormat = .NumberFormatLocal
        .NumberFormat = before
    End With
End Function

' A chart would read text that starts with = as a link to a cell.
Private Function Literal(ByVal caption As String) As String
    Literal = IIf(Left$(caption, 1) = "=", " ", "") & caption
End Function

Private Function ColorOf(ByVal code As String) As Long
    ColorOf = RGB(CLng("&H" & Mid$(code, 1, 2)), CLng("&H" & Mid$(code, 3, 2)), CLng("&H" & Mid$(code, 5, 2)))
End Function

Private Function AlignmentOf(ByVal side As String) As Long
    Select Case side
        Case "left": AlignmentOf = xlLeft
        Case "right": AlignmentOf = xlRight
        Case "top": AlignmentOf = xlTop
        Case "bottom": AlignmentOf = xlBottom
        Case Else: AlignmentOf = xlCenter
    End Select
End Function
