"""The book and a lecture's slides as PDFs. Pandoc turns their Markdown into Typst, and Typst sets it."""
