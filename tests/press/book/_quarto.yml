# A small book that uses every supported feature and runs no slow model.
project:
  type: book
book:
  title: Specimen
  chapters:
    - index.qmd
    - report/prices.qmd
    - report/names.qmd
    - report/explorers.qmd
    - report/references.qmd
  appendices:
    - report/method.qmd
bibliography: report/references.bib
lang: en-GB
jupyter: python3
execute:
  echo: false
  warning: false
format: html
