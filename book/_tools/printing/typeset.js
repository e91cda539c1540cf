// Finishes the manuscript in the browser, where things can be measured. press.py calls `typeset`.
"use strict";

window.MathJax = {
  // An unknown command is then an error, and not just red.
  tex: { packages: { "[-]": ["noundefined"] } },
  chtml: { matchFontHeight: false, scale: 1 },
  options: { enableMenu: false, menuOptions: { settings: { assistiveMml: false } } },
  startup: { elements: [".math"] },
};

window.typeset = (() => {
  const SMALLEST_SCALE = 0.6;
  const SMALLEST_CODE_SCALE = 0.8;
  const TALLEST_UNBROKEN_PX = 260;
  const LEAST_ON_LAST_PAGE_PX = 200;
  const TWO_LINES_PX = 45;
  const THREE_LINES_PX = 70;
  const CONTAINERS = "section, ul, ol, dl, dd, table, tbody, div:has(> table), .entry, .ledger-summary";

  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const height = (element) => element.getBoundingClientRect().height;
  const fault = (element, problem, detail) =>
    `${element.closest("section[id], article").id}: ${problem}: ${detail.trim().slice(0, 100)}`;

  function badMaths() {
    return [
      ...all(".math:not(:has(mjx-container))").map((formula) =>
        fault(formula, "maths was not typeset", formula.textContent)),
      ...all("mjx-merror").map((error) => fault(error, "bad maths", error.dataset.mjxError)),
    ];
  }

  function isDrawn(figure) {
    if (figure.dataset.ready !== "true") return false;
    const canvas = figure.querySelector(".crlib-plot canvas");
    if (!canvas) return figure.querySelector(".crlib-stage g > *") !== null;
    return canvas.width > 0 && canvas.toDataURL() !== blankLike(canvas);
  }

  const blankLike = ({ width, height }) =>
    Object.assign(document.createElement("canvas"), { width, height }).toDataURL();

  function blankSliders() {
    return all("figure.crlib-sliders:has(form)")
      .filter((figure) => !isDrawn(figure))
      .map((figure) => fault(figure, "a slider was not drawn", figure.lastElementChild.textContent));
  }

  // The controls stay in the page, hidden, because the plots read them whenever they redraw.
  function stateSetting(form) {
    const line = Object.assign(document.createElement("div"), { className: "setting" });
    line.append("SETTING");
    for (const control of all(".crlib-control", form)) {
      const value = control.querySelector(".crlib-value, input:checked + span").textContent;
      const item = line.appendChild(document.createElement("span"));
      item.append(`${control.querySelector(".crlib-name").textContent}: `);
      item.appendChild(document.createElement("b")).append(value);
    }
    form.before(line);
  }

  // What would scroll sideways on the site is shrunk. Code that is still too wide is wrapped.
  function shrinkToFit() {
    const boxes = all("div.math, pre, :has(> table)");
    const scales = boxes.map((box) => box.clientWidth / box.scrollWidth);
    boxes.forEach((box, i) => {
      if (!(scales[i] < 1)) return;
      const isCode = box.matches("pre");
      box.style.zoom = Math.max(0.97 * scales[i], isCode ? SMALLEST_CODE_SCALE : SMALLEST_SCALE);
      if (isCode) box.style.whiteSpace = "pre-wrap";
    });
  }

  // Chromium would shrink every page to fit the widest thing in the book.
  function tooWide() {
    const spilling = all("article").filter((article) => article.scrollWidth > article.clientWidth + 1);
    return spilling.map((article) => {
      const edge = article.getBoundingClientRect().right + 1;
      const culprit =
        all("*", article).find((inner) => inner.getBoundingClientRect().right > edge) ?? article;
      return fault(culprit, "too wide for the page", culprit.textContent || culprit.localName);
    });
  }

  function blocks(parent) {
    return [...parent.children].flatMap((child) =>
      child.matches(CONTAINERS) ? blocks(child) : [child]);
  }

  function keepTogether() {
    const short = all(".admonition, .cell_input, .entry, .crlib-table, pre, table, li")
      .filter((block) => height(block) < TALLEST_UNBROKEN_PX);
    // Chromium breaks a paragraph of two or three lines in spite of `orphans` and `widows`.
    short.push(...all("p").filter((paragraph) => height(paragraph) < THREE_LINES_PX));
    // A line or two after a heading, or before a table, code or list, leads into what follows.
    const leads = all(":is(h2, h3) + p, section > p:has(+ :not(p, section, .admonition))")
      .filter((paragraph) => paragraph.nextElementSibling && height(paragraph) < TWO_LINES_PX);
    // A chapter must not end with a line or two alone on a page.
    const endings = all("article").flatMap((article) => {
      const end = article.getBoundingClientRect().bottom;
      return blocks(article).filter(
        (block) => end - block.getBoundingClientRect().top < LEAST_ON_LAST_PAGE_PX);
    });
    for (const block of [...short, ...endings]) block.style.breakInside = "avoid";
    for (const block of leads) block.style.breakAfter = "avoid";
    for (const block of endings) block.style.breakBefore = "avoid";
  }

  // Chromium records where a place fell only if something links to it.
  function linkToSections() {
    for (const { id } of all("section[id]")) {
      document.body.append(Object.assign(document.createElement("a"), { href: `#${id}`, hidden: true }));
    }
  }

  function deadLinks() {
    return all("article a[href^='#']")
      .filter((link) => !document.getElementById(link.getAttribute("href").slice(1)))
      .map((link) => fault(link, "a link leads nowhere", link.getAttribute("href")));
  }

  // A canvas that is redrawn now is printed as lines and text, and not as pixels.
  addEventListener("beforeprint", () => {
    document.documentElement.dataset.theme = "light";
  });

  // Returns the faults that it finds.
  return async () => {
    await MathJax.startup?.promise;
    document.body.getBoundingClientRect(); // Fonts load when layout asks for them.
    await document.fonts.ready;
    const faults = [...badMaths(), ...blankSliders(), ...deadLinks()];
    all("form.crlib-controls").forEach(stateSetting);
    shrinkToFit();
    faults.push(...tooWide());
    keepTogether();
    linkToSections();
    return faults;
  };
})();
