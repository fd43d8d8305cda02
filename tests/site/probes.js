// Questions that the tests ask of a page. Each gives a list of faults, which should be empty.
(question) => {
  const article = document.querySelector("article.bd-article");
  const excerpt = (node) => (node.textContent.trim() || node.outerHTML).replace(/\s+/g, " ").slice(0, 120);

  function visibleTexts() {
    const [walker, texts] = [document.createTreeWalker(article, NodeFilter.SHOW_TEXT), []];
    while (walker.nextNode()) texts.push(walker.currentNode);
    return texts.filter((text) => text.data.trim() && text.parentElement.checkVisibility({ visibilityProperty: true }));
  }

  function rawMaths() {
    // Two prices in dollars are not a formula: the second sign is followed by a digit.
    const tex = /\$[^\s$]([^$]*[^\s$])?\$(?!\d)|\$\$|\\[A-Za-z]{2,}|\\[([]/;
    const prose = visibleTexts().filter((text) => !text.parentElement.closest("pre, code, mjx-container"));
    return [
      ...prose.filter((text) => tex.test(text.data)),
      ...article.querySelectorAll(".math:not(:has(mjx-container))"),
      ...article.querySelectorAll("mjx-container:has(mjx-merror, mtext[mathcolor=red])"), // red: an unknown macro
    ].map(excerpt);
  }

  // The luminance of colours painted one over another, as WCAG defines it.
  const brush = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  function luminance(layers) {
    for (const colour of ["white", ...layers]) {
      brush.fillStyle = colour;
      brush.fillRect(0, 0, 1, 1);
    }
    const linear = (level) => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4);
    const [red, green, blue] = [...brush.getImageData(0, 0, 1, 1).data].map((byte) => linear(byte / 255));
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  }
  const painted = new Map([[null, []]]);
  function grounds(node) {
    if (!painted.has(node)) painted.set(node, [...grounds(node.parentElement), getComputedStyle(node).backgroundColor]);
    return painted.get(node);
  }

  const seen = new Map();
  const remembered = (layers) => (seen.has(`${layers}`) ? seen : seen.set(`${layers}`, luminance(layers))).get(`${layers}`);

  function unreadableInTheDark() {
    return visibleTexts()
      .filter(({ parentElement: node }) => {
        const style = getComputedStyle(node);
        const layers = grounds(node).filter((colour) => colour !== "rgba(0, 0, 0, 0)");
        const ground = remembered(layers);
        const ink = remembered([...layers, node instanceof SVGElement ? style.fill : style.color]);
        return (ink + 0.05) / (ground + 0.05) < 3; // so dark text on a light patch fails too
      })
      .map(excerpt);
  }

  function sidewaysScroll() {
    const boxes = [];
    for (let box = article; box; box = box.parentElement) boxes.push(box);
    if (boxes.every((box) => box.scrollWidth <= box.clientWidth + 1)) return [];
    const spills = (box) => box.scrollWidth > box.clientWidth + 1 && getComputedStyle(box).overflowX === "visible";
    return ["the page scrolls", ...[...article.querySelectorAll("p, li, dt, dd, div")].filter(spills).map(excerpt)];
  }

  const all = (selector) => [...article.querySelectorAll(selector)].filter((node) => node.checkVisibility());
  const overflows = (box) => box.scrollWidth > box.clientWidth + 1;
  const edges = (node) => node.getBoundingClientRect();
  const beyondThePage = (node) => edges(node).right > edges(article).right + 1;

  const overflowingBoxes = () => all(".wide-view, .cell > .cell_input pre").filter(overflows).map(excerpt);
  const lostEquationNumbers = () => all(".equation-number, mjx-labels").filter(beyondThePage).map(excerpt);
  const wrappedCode = () => all("pre").filter((code) => getComputedStyle(code).whiteSpace !== "pre").map(excerpt);
  const importsOnShow = () => all(".cell_input").filter((cell) => cell.querySelectorAll(".kn").length > 4).map(excerpt);

  function brokenEstimates() {
    const range = new Range();
    return visibleTexts().flatMap((text) =>
      [...text.data.matchAll(/\d\s±\s\d/g)].flatMap(({ index }) => {
        range.setStart(text, index);
        range.setEnd(text, index + 5);
        const lines = new Set([...range.getClientRects()].map(({ top }) => Math.round(top)));
        return lines.size > 1 ? [excerpt(text)] : [];
      }),
    );
  }

  // A table that scrolls must say so, keep its first column in sight, and leave room for the others.
  function confusingTables() {
    return all(".wide-table > .wide-view")
      .filter(overflows)
      .filter((view) => {
        view.scrollLeft = view.scrollWidth;
        const first = edges(view.querySelector("tbody tr > *"));
        view.scrollLeft = 0;
        const cue = getComputedStyle(view.parentElement, "::after").content;
        return !cue.includes("Scroll") || Math.abs(first.left - edges(view).left) > 1 || first.width > 0.6 * view.clientWidth;
      })
      .map(excerpt);
  }

  function glaringFigures() {
    return all("img.crm-figure")
      .filter((image) => {
        brush.filter = getComputedStyle(image).filter;
        brush.drawImage(image, 0, 0, 1, 1, 0, 0, 1, 1); // the corner, which is the figure's ground
        brush.filter = "none";
        return brush.getImageData(0, 0, 1, 1).data[1] > 64;
      })
      .map((image) => image.alt);
  }

  function lostOnPaper() {
    const blank = (part) => !part.checkVisibility() || getComputedStyle(part).animationName !== "none";
    const folded = [...article.querySelectorAll("details > :not(summary, script, style)")].filter(blank);
    const spilt = all("table, mjx-math, img, .crm-plot").filter(beyondThePage);
    return [...folded, ...spilt, ...all("pre").filter(overflows)].map(excerpt);
  }

  const questions = { rawMaths, unreadableInTheDark, sidewaysScroll, overflowingBoxes, lostEquationNumbers, wrappedCode,
    importsOnShow, brokenEstimates, confusingTables, glaringFigures, lostOnPaper };
  return questions[question]();
}
