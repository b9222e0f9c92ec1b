<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="dtdpTab" label="DTDP">
        <group id="dtdpPlan" label="Plan">
          <button id="dtdpSolve" label="Solve" size="large" imageMso="MacroPlay" onAction="Ribbon.DtdpSolve"
                  supertip="Chooses the orders, prices and due dates, and writes the result sheets. Unsaved edits count, and your own sheets are not changed. Esc stops it with the best plan so far."/>
          <button id="dtdpCheck" label="Check inputs" size="large" imageMso="ErrorChecking" onAction="Ribbon.DtdpCheck"
                  supertip="Selects the first cell that cannot be used, and lists the rest."/>
          <button id="dtdpWhatIf" label="What-if" size="large" imageMso="WhatIfAnalysisMenu" onAction="Ribbon.DtdpWhatIf"
                  supertip="Tries several values of one or two inputs, and writes both contracts' profit to a Sweep sheet."/>
          <button id="dtdpSendQuotes" label="Send quotes" size="large" imageMso="FileSendAsAttachment" onAction="Ribbon.DtdpSendQuotes"
                  supertip="Records the offers on Quotes as new rows of the Replies sheet, where you enter each answer. It mails nothing."/>
          <button id="dtdpQuoteFiles" label="Quote files" size="large" imageMso="FileSaveAs" onAction="Ribbon.DtdpQuoteFiles"
                  supertip="Writes a file to mail to each retailer on To do, in a folder beside this workbook. It solves nothing again."/>
        </group>
        <group id="dtdpStart" label="Start">
          <button id="dtdpSetUp" label="Set up" size="large" imageMso="ImportExcel" onAction="Ribbon.DtdpSetUp"
                  supertip="Makes the open export of your orders into an order book: it adds the sheets Columns, Products and Settings for you to check and fill in."/>
          <button id="dtdpReuse" label="Reuse settings" size="large" imageMso="Copy" onAction="Ribbon.DtdpReuseSettings"
                  supertip="Sets the open export up like a workbook that you choose, by copying that one's input sheets, but for its orders, Replies and Shipments."/>
          <button id="dtdpNew" label="New workbook" size="large" imageMso="FileNew" onAction="Ribbon.DtdpNewWorkbook"
                  supertip="Opens an empty order book, with a note on each column."/>
          <button id="dtdpExample" label="Load example" size="large" imageMso="FileOpen" onAction="Ribbon.DtdpLoadExample"
                  supertip="Opens an order book that is ready to solve."/>
          <button id="dtdpHelp" label="Help" size="large" imageMso="Help" onAction="Ribbon.DtdpHelp"
                  supertip="Opens a guide to the buttons and a tour of the cell functions."/>
          <button id="dtdpSelfTest" label="Self-test" size="large" imageMso="FileCompatibilityChecker" onAction="Ribbon.DtdpSelfTest"
                  supertip="Tries DTDP in this Excel on scratch workbooks, and saves a report. It touches nothing of yours."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
