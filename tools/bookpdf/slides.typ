// The slides of a lecture.

#import "shared.typ": *

#let term(words) = none
#let exhibit(body) = {
  set text(17pt)
  show table: set text(20pt)
  body
}

#let picture(file, width, alt, note) = block(width: 100%, layout(room => {
  let size = measure(image(file, width: width))
  align(center, image(file, width: calc.min(room.width, width * (330pt / size.height)), alt: alt))
  setting(note)
}))

// What is too much for a slide is set smaller.
#let slide(chapter, title, body) = page(
  footer: context text(11pt, fill: grey)[#chapter #h(1fr) #counter(page).display()],
  {
    heading(title)
    block(above: 16pt, height: 1fr, width: 100%, layout(room => {
      let factors = range(100, 45, step: -5).map(percent => percent / 100)
      let fits(factor) = measure(body, width: room.width / factor).height * factor <= room.height
      let factor = factors.find(fits)
      assert(factor != none, message: "too much for one slide: " + repr(title))
      block(height: room.height, align(horizon, shrunk(block(width: room.width / factor, align(top, body)), factor)))
    }))
  },
)

#let style(body) = {
  set document(title: sys.inputs.title + ": a lecture", author: sys.inputs.author, date: none)
  set page(paper: "presentation-16-9", margin: (x: 16mm, top: 11mm, bottom: 15mm))
  set text(20pt)
  show: shared
  set enum(spacing: 1em)
  show heading: set text(26pt)
  page({
    v(1fr)
    text(44pt, fill: blue, sys.inputs.title)
    parbreak()
    [One lecture, from the book's own figures and results]
    v(1fr)
    text(15pt)[The model is that of #paper. The book is independent of its authors.]
  })
  body
}
