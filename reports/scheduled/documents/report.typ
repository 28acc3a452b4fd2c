// The PDF of a report. Every string comes from report.json, and is shown as it is.
#let report = json("report.json")
#let deep = rgb("#16384f")
#let soft = rgb("#55626c")

#set document(title: report.title + ", " + report.period)
#set text(font: "DejaVu Sans", size: 9pt, fill: rgb("#1d2830"), lang: "en")
#set par(leading: 0.7em)
#set page(paper: "a4", margin: 2cm, footer: context text(size: 7.5pt, fill: soft)[
  sondeval · #report.period #if report.simulated [· simulated data]
  #h(1fr) #counter(page).display("1 of 1", both: true)
])
#show heading: set text(size: 11pt, fill: deep)
#show heading: set block(above: 1.8em, below: 0.9em)

#text(size: 17pt, weight: "bold", fill: deep, report.title)

#text(fill: soft, report.period)

= Findings
#for finding in report.findings { par(finding) }

#for section in report.sections {
  heading(section.heading)
  for words in section.paragraphs { block(sticky: section.figures.len() > 0, words) }
  if section.figures.len() > 0 {
    let pictures = section.figures.map(one => box(image(one.file, alt: one.title)))
    grid(columns: (1fr, 1fr), gutter: 0.6em, ..pictures)
  }
  if section.table.len() > 0 {
    let (first, ..rows) = section.table
    block(breakable: rows.len() > 12, table(
      columns: first.map(cell => if cell.number { auto } else { 1fr }),
      align: first.map(cell => if cell.number { right } else { left }),
      stroke: (x: none, y: 0.5pt + rgb("#d9dfe4")),
      table.header(..first.map(cell => text(size: 8pt, weight: "bold", fill: soft, cell.text))),
      ..rows.flatten().map(cell => cell.text),
    ))
  }
}
