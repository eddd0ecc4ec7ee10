// What is wrong with the layout of the slide on show. Sizes are in the slide's own pixels.
async function slideFaults() {
  const slide = window.Reveal.getCurrentSlide();
  const all = (selector, within = slide) => [...within.querySelectorAll(selector)];
  await Promise.all(all("img").map((image) => image.decode()));
  const faults = [];
  const scale = window.Reveal.getScale();
  const name = (node) => `${node.nodeName} "${(node.alt ?? node.textContent).slice(0, 30)}"`;

  const parts = [];
  const add = (node, box) => box.width > 0 && box.height > 0 && parts.push({ node, box });
  const whole = ".ckm-plot, img, input, button, mjx-container > svg";
  for (const node of all(whole)) {
    if (!node.parentElement.closest(`${whole}, .notes`)) add(node, node.getBoundingClientRect());
  }
  const texts = document.createTreeWalker(slide, NodeFilter.SHOW_TEXT);
  const nodes = [document.querySelector(".credit").firstChild];
  while (texts.nextNode()) nodes.push(texts.currentNode);
  for (const node of nodes) {
    const parent = node.parentElement;
    if (!node.data.trim() || parent.closest("script, style, mjx-container")) continue;
    if (/\$|\\[a-zA-Z([]|\{\{|\*\*/.test(node.data) && !parent.closest("pre")) {
      faults.push(`raw markup in ${name(node)}`);
    }
    if (parent.closest(`${whole}, .notes`)) continue;
    const range = document.createRange();
    range.selectNode(node);
    for (const line of range.getClientRects()) {
      // A line's box is taller than its letters, and reaches into that of the next line.
      add(node, new DOMRect(line.x, line.y + line.height / 5, line.width, line.height * 0.6));
    }
    const size = Number.parseFloat(getComputedStyle(parent).fontSize);
    if (size < 20 && !parent.closest(".ckm-live, .credit, .source")) {
      faults.push(`small type in ${name(node)}`);
    }
  }

  const frame = slide.getBoundingClientRect();
  const edge = 30 * scale;
  parts.forEach(({ node, box }, i) => {
    const outside =
      box.left < Math.max(frame.left, 0) + edge ||
      box.right > Math.min(frame.right, innerWidth) - edge ||
      box.top < Math.max(frame.top, 0) ||
      box.bottom > Math.min(frame.bottom, innerHeight);
    if (outside) faults.push(`${name(node)} overflows`);
    for (const other of parts.slice(0, i)) {
      const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
      const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
      if (Math.min(across, down) > 2 * scale) faults.push(`${name(node)} on ${name(other.node)}`);
    }
  });

  for (const image of all("figure:not(.ckm-started) img")) {
    const { width, height } = image.getBoundingClientRect();
    const zoom = Math.min(width / image.naturalWidth, height / image.naturalHeight) / scale;
    if (zoom < 0.7) faults.push(`the figure is shrunk to ${zoom.toFixed(2)}`);
  }
  if (all('[data-mjx-error], [data-mml-node="mtext"][fill="red"]').length) faults.push("bad TeX");
  return faults;
}

/** The faults of every slide, with all its steps shown. */
window.deckFaults = async () => {
  const faults = [];
  for (const [place, slide] of window.Reveal.getSlides().entries()) {
    window.Reveal.slide(place, 0, 99);
    while (slide.querySelector("[data-live]") && !slide.querySelector(".ckm-live")?.numbers) {
      await new Promise(requestAnimationFrame);
    }
    const title = slide.querySelector("h1, h2").textContent;
    faults.push(...(await slideFaults()).map((fault) => `${place + 1}. ${title}: ${fault}`));
  }
  return faults;
};
