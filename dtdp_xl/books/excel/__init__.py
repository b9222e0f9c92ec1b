"""The adapter for a workbook that is open in Excel for Windows or Mac. It needs xlwings, but not our add-in."""
