' Gives the function wizard its help. Excel refuses that while no workbook is showing, so it is tried
' again whenever one comes to the front, until it works.
Option Explicit

Private WithEvents host As Application

Private Sub Workbook_Open()
    Set host = Application
    TryDescribe
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    TryDescribe
End Sub

Private Sub TryDescribe()
    If Described() Then Set host = Nothing
End Sub
