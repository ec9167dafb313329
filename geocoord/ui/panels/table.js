// One page of a result's table. The server sorts and filters; every cell is set as text.
const TYPING_MS = 300;

function make(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function build(parent) {
  const root = make("div", parent, { className: "grid" });
  const bar = make("div", root, { className: "bar" });
  root.parts = {
    find: make("input", bar, {
      type: "search",
      placeholder: "Filter",
      ariaLabel: "Filter the rows",
      title: "Words, or a column and a limit such as “margin < 0”, with commas between.",
    }),
    count: make("span", bar),
    back: make("button", bar, { textContent: "‹", ariaLabel: "Previous rows" }),
    next: make("button", bar, { textContent: "›", ariaLabel: "Next rows" }),
    widen: make("button", bar, { textContent: "Widen" }),
    scroller: make("div", root, { className: "scroller" }),
  };
  return root;
}

function drawHead(table, data, send) {
  const row = table.createTHead().insertRow();
  for (const column of data.columns) {
    const cell = make("th", row, { className: column.numeric ? "number" : "", scope: "col" });
    cell.style.minWidth = `${Math.ceil(column.label.length * 0.55)}ch`; // two lines, or so
    if (column.key === data.sort) cell.ariaSort = data.descending ? "descending" : "ascending";
    const button = make("button", cell, { textContent: column.label, title: "Sort" });
    if (column.unit) make("small", button, { textContent: ` (${column.unit})` });
    button.onclick = () => send({ sort: column.key });
  }
}

function drawBody(table, data) {
  const body = table.createTBody();
  data.texts.forEach((texts) => {
    const row = body.insertRow();
    texts.forEach((text, c) => {
      const { numeric, colours } = data.columns[c];
      const className = numeric ? "number" : text.length > 24 ? "long" : "";
      const cell = make("td", row, { textContent: text, className });
      if (Object.hasOwn(colours, text)) cell.style.setProperty("--state", colours[text]);
    });
  });
}

function markPicked(table, data, send) {
  data.rows.forEach((number, n) => {
    const row = table.tBodies[0].rows[n];
    const picked = data.picked.includes(number);
    if (row.ariaSelected !== String(picked)) Object.assign(row, { tabIndex: 0, ariaSelected: String(picked) });
    row.onclick = () => send({ row: number, picked: picked && data.picked.length === 1 });
    row.onkeydown = (event) => event.key === "Enter" && row.click();
  });
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".grid") ?? build(parentElement);
  const { find, count, back, next, widen, scroller } = root.parts;
  const send = (event) => setTriggerValue("event", event);

  if (!find.matches(":focus")) find.value = data.find;
  find.oninput = () => {
    clearTimeout(root.typing);
    root.typing = setTimeout(() => send({ find: find.value }), TYPING_MS);
  };
  count.textContent = data.long ? data.count : data.pickable ? "Click a row to see it on the map." : "";
  find.hidden = !data.long;
  back.hidden = next.hidden = data.pages === 1;
  back.disabled = data.page === 0;
  next.disabled = data.page === data.pages - 1;
  back.onclick = () => send({ page: data.page - 1 });
  next.onclick = () => send({ page: data.page + 1 });
  widen.hidden = !data.wide;
  widen.onclick = () => {
    const widened = root.classList.toggle("widened");
    widen.textContent = widened ? "Close" : "Widen";
    parentElement.host.toggleAttribute("data-widened", widened); // the page makes room for it
  };

  // The keyboard keeps its place in a new table. A pick alone needs none.
  const stops = () => [...scroller.querySelectorAll("button, tr[tabindex]")];
  const focused = stops().findIndex((each) => each.matches(":focus"));
  const drawn = JSON.stringify({ ...data, picked: null, followed: null });
  if (drawn !== root.drawn) {
    const fresh = Object.assign(document.createElement("table"), { ariaLabel: data.title });
    drawHead(fresh, data, send);
    drawBody(fresh, data);
    scroller.replaceChildren(fresh);
  }
  const table = scroller.firstChild;
  if (data.pickable) markPicked(table, data, send);
  stops()[focused]?.focus({ preventScroll: true });

  const order = JSON.stringify([data.sort, data.descending, data.find, data.page]);
  if (order !== root.order) scroller.scrollTop = 0;
  if (data.followed !== root.followed) {
    table.querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" });
  }
  Object.assign(root, { drawn, order, followed: data.followed });
}
