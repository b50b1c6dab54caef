"""The model language: terms, the parser, `Model`, and the structure that a model implies."""
