-- Called by the DTDP add-in with three lines: the interpreter, the Python command and the add-in's name.
on startPython(requestText)
	set pythonPath to quoted form of (paragraph 1 of requestText)
	set pythonCode to quoted form of (paragraph 2 of requestText)
	set addinName to quoted form of (paragraph 3 of requestText)
	try
		do shell script "test -x " & pythonPath
	on error
		return "missing"
	end try
	set alertCode to quoted form of "display alert \"DTDP\" message \"Python could not run DTDP. Allow Excel to be controlled under Privacy & Security > Automation, or run dtdp-xl doctor in a terminal.\""
	do shell script "(" & pythonPath & " -E -P -c " & pythonCode & " " & addinName & " || /usr/bin/osascript -e " & alertCode & ") > /dev/null 2>&1 &"
	return "started"
end startPython
