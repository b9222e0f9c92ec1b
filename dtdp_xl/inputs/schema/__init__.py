"""The one declaration of the input sheets. The reader, the template's notes and the reference page come from it."""
