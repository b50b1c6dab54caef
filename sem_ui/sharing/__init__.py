"""Work out: exports, the saved file and links. docs/sharing.md describes each format."""
