// Lets the reader mark episodes, and saves the marks as an episode table.
// Times are samples. A piece is [start, stop, label]; lists of pieces are in order.
"use strict";
(() => {
  const panel = document.getElementById("review");
  if (!panel) return;
  const data = JSON.parse(panel.dataset.review), fs = data.fs;
  const find = (selector) => panel.querySelector(selector);
  const NAMES = {AFIB: "AF", N: "not AF", UNK: "unreadable", AFL: "flutter"};
  const COLOURS = {AFIB: "#e69f00", N: "#dcecf7", UNK: "#ccc", AFL: "#009e73"};
  const KEYS = {a: "AFIB", n: "N", u: "UNK", f: "AFL"};
  const ADDED = "Added by you", NEW_SECONDS = 30, LONGEST_RR = 2, FULL_STEP = 0xffff;
  const STORE = `afwfdb-review-${data.key}`;

  // An item lay from `start` to `stop` when the page was made. Its mark is a piece, or null.
  const items = data.items.map(([key, start, stop, title, isEpisode]) =>
    ({key, start, stop, title, isEpisode, mark: null}));
  let place = 0, view = null, dragged = null, trouble = "";
  const extent = (item) => item.mark ? item.mark.slice(0, 2) : [item.start, item.stop];

  // --- The marks, and what they come to

  function painted(pieces, layers) {
    const all = [...pieces, ...layers];
    const edges = [...new Set(all.flatMap(([start, stop]) => [start, stop]))].sort((a, b) => a - b);
    const rank = new Map(edges.map((edge, index) => [edge, index])), labels = [], result = [];
    for (const [start, stop, label] of all) {
      for (let index = rank.get(start); index < rank.get(stop); index++) labels[index] = label;
    }
    labels.forEach((label, index) => {
      const last = result.at(-1);
      if (last && last[1] === edges[index] && last[2] === label) last[1] = edges[index + 1];
      else result.push([edges[index], edges[index + 1], label]);
    });
    return result;
  }

  // What a shortened episode no longer covers is not AF.
  function marks() {
    const marked = items.filter((item) => item.mark);
    const left = marked.filter((item) => item.isEpisode).map((item) => [item.start, item.stop, "N"]);
    return painted(data.earlier, [...left, ...marked.map((item) => item.mark)]);
  }

  function burden(pieces) {
    const total = (chosen) => pieces.reduce((sum, [a, b, label]) => sum + chosen(label) * (b - a), 0);
    const analysed = total((label) => label !== "UNK");
    return analysed ? `${(100 * total((label) => label === "AFIB") / analysed).toFixed(2)}%` : "-";
  }

  function remember() {
    try {
      const kept = items.filter((item) => item.mark).map(({key, mark}) => [key, mark]);
      localStorage.setItem(STORE, JSON.stringify(kept));
    } catch {
      trouble = " This browser will not keep the marks: save them before you leave.";
    }
  }

  function recall() {
    try {
      for (const [key, mark] of JSON.parse(localStorage.getItem(STORE) || "[]")) {
        (items.find((item) => item.key === key) || newItem(mark[0], mark[1])).mark = mark;
      }
    } catch {
      // `remember` says so when there is something to lose.
    }
  }

  function save() {
    const seconds = (sample) => String(Number((sample / fs).toFixed(6)));
    // An apostrophe keeps a spreadsheet from running a name that starts like a formula.
    const name = data.record.replace(/^(?=\s*[=+\-@'])/, "'").replace(/[\r\n]/g, " ");
    const record = /[",;]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
    const rows = marks().map(([start, stop, label]) =>
      [seconds(start), seconds(stop), label, record, data.fingerprint].join());
    const text = ["start,end,label,record,fingerprint", ...rows, ""].join("\r\n");
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], {type: "text/csv"}));
    link.download = `${data.record.replace(/[^\w-]+/g, "-") || "recording"}-review.csv`;
    link.click();
  }

  // --- What the reader does

  function newItem(start, stop) {
    items.push({key: `added-${items.length}`, start, stop, title: ADDED, mark: null});
    return items.at(-1);
  }

  function go(to) {
    place = Math.max(0, Math.min(to, items.length - 1));
    view = null;
    show();
    showStrips();
  }

  function openAt(sample) {
    const start = Math.max(data.start, Math.round(sample - NEW_SECONDS * fs / 2));
    const item = newItem(start, Math.min(data.stop, start + Math.round(NEW_SECONDS * fs)));
    go(items.length - 1);
    return item;
  }

  // In the middle of the longest time without AF, from where the reader moves it.
  function add() {
    const free = painted([[data.start, data.stop, "N"]], painted(data.rhythm, marks()))
      .filter((piece) => piece[2] !== "AFIB").sort((a, b) => b[1] - b[0] - (a[1] - a[0]));
    const [start, stop] = free[0] || [data.start, data.stop];
    const item = openAt((start + stop) / 2);
    setMark([item.start, item.stop, "AFIB"]);
    find("input").select();
  }

  function setMark(mark) {
    items[place].mark = mark;
    remember();
    show();
  }

  function label(name) {
    if (!items.length) return;
    setMark([...extent(items[place]), name]);
    if (items[place].title !== ADDED) go(place + 1);
  }

  // An end that passes the other one takes it along.
  function move(end, sample) {
    const item = items[place], [start, stop] = extent(item), name = item.mark?.[2] ?? "AFIB";
    const within = (time, low, high) => Math.max(low, Math.min(Math.round(time), high));
    if (end === "start") {
      const at = within(sample, data.start, data.stop - 1);
      setMark([at, at < stop ? stop : within(at + stop - start, at + 1, data.stop), name]);
    } else {
      const at = within(sample, data.start + 1, data.stop);
      setMark([at > start ? start : within(at - stop + start, data.start, at - 1), at, name]);
    }
  }

  const actions = {
    previous: () => go(place - 1),
    next: () => go(place + 1),
    clear: () => items.length && setMark(null),
    add,
    save,
  };
  const BY_KEY = {arrowleft: "previous", arrowright: "next", z: "clear", "+": "add", s: "save"};

  panel.addEventListener("click", ({target}) => {
    const does = target.closest("button")?.dataset ?? {};
    if (does.label) label(does.label);
    if (does.do) actions[does.do]();
    if (does.end) move(does.end, extent(items[place])[+(does.end === "stop")] + does.by * fs);
  });

  panel.addEventListener("change", ({target}) => {
    const text = target.value.trim().replace(",", ".");
    const seconds = text.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
    view = null;
    if (/^[\d:.]+$/.test(text) && Number.isFinite(seconds)) move(target.name, seconds * fs);
    else show();
  });

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input")) return;
    const key = event.key.toLowerCase();
    if (!KEYS[key] && !BY_KEY[key]) return;
    event.preventDefault();
    find(".now").scrollIntoView({block: "nearest"});  // no mark is made unseen
    if (KEYS[key]) label(KEYS[key]);
    else actions[BY_KEY[key]]();
  });

  function sampleAt(event, [start, stop]) {
    const box = event.target.getBoundingClientRect();
    return start + (stop - start) * (event.clientX - box.left) / box.width;
  }

  find(".whole").addEventListener("click", (event) => {
    const sample = sampleAt(event, [data.start, data.stop]);
    const reach = 4 * (data.stop - data.start) / event.target.clientWidth;
    const found = items.findIndex((item) =>
      extent(item)[0] - reach <= sample && sample <= extent(item)[1] + reach);
    if (found >= 0) go(found);
    else openAt(sample);
  });

  const near = find(".near");
  near.addEventListener("pointerdown", (event) => {
    const [start, stop] = extent(items[place]);
    dragged = sampleAt(event, view) < (start + stop) / 2 ? "start" : "stop";
    near.setPointerCapture(event.pointerId);
  });
  near.addEventListener("pointermove", (event) => dragged && move(dragged, sampleAt(event, view)));
  near.addEventListener("lostpointercapture", () => {
    dragged = view = null;
    show();
  });

  // --- What the reader sees

  const beats = [];  // the sample of each, and the seconds since the one before
  const bytes = Uint8Array.from(atob(data.beats), (letter) => letter.charCodeAt(0));
  for (let at = 0, time = 0, wait = 0; at < bytes.length; at += 2) {
    const step = bytes[at] + 256 * bytes[at + 1];
    time += step;
    wait += step;
    if (step === FULL_STEP) continue;
    beats.push([data.start + time * fs / 1000, at ? wait / 1000 : Infinity]);
    wait = 0;
  }

  function elapsed(sample) {
    const tenths = Math.round(10 * sample / fs), two = (count) => String(count).padStart(2, "0");
    const seconds = `${two(Math.floor(tenths / 10) % 60)}.${tenths % 10}`;
    return `${Math.floor(tenths / 36000)}:${two(Math.floor(tenths / 600) % 60)}:${seconds}`;
  }

  // Fills a canvas with the rhythm between two samples, and gives the means to draw on it.
  function drawRhythm(canvas, pieces, [first, last], opacity) {
    const width = canvas.clientWidth, height = canvas.clientHeight, pen = canvas.getContext("2d");
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    const x = (sample) => width * (sample - first) / (last - first);
    pen.globalAlpha = opacity;
    for (const name of ["N", "UNK", "AFL", "AFIB"]) {
      pen.fillStyle = COLOURS[name];
      for (const [start, stop] of pieces.filter((piece) => piece[2] === name)) {
        pen.fillRect(x(start), 0, Math.max(x(stop) - x(start), 1), height);
      }
    }
    pen.globalAlpha = 1;
    pen.fillStyle = "#222";
    return {pen, x, width, height};
  }

  function drawNear(pieces, [start, stop]) {
    const margin = Math.max(20 * fs, (stop - start) / 4);
    view ??= [Math.max(data.start, start - margin), Math.min(data.stop, stop + margin)];
    const {pen, x, width, height} = drawRhythm(near, pieces, view, 0.4);
    const seen = beats.filter(([time, rr]) => time >= view[0] && time <= view[1] && rr <= LONGEST_RR);
    const size = seen.length > 2000 ? 1 : 3, y = (rr) => height * (1 - rr / LONGEST_RR);
    for (const [time, rr] of seen) pen.fillRect(x(time) - size / 2, y(rr) - size / 2, size, size);
    pen.font = "11px sans-serif";
    for (const rr of [0.5, 1, 1.5]) pen.fillText(`${rr} s`, 6, y(rr) + 4);
    pen.fillStyle = "#0061a0";
    for (const end of [start, stop]) pen.fillRect(Math.min(x(end), width - 3), 0, 3, height);
  }

  function show() {
    const pieces = painted(data.rhythm, marks()), item = items[place];
    const count = items.filter((one) => one.mark).length;
    find(".now").textContent = `Burden with your marks: ${burden(pieces)}. ` +
      `Without them: ${burden(data.rhythm)}. Marked: ${count} of ${items.length}.${trouble}`;
    find(".item").hidden = !item;
    const {pen, x, height} = drawRhythm(find(".whole"), pieces, [data.start, data.stop], 1);
    if (!item) return;
    const [start, stop] = extent(item), name = item.mark?.[2];
    pen.lineWidth = 2;
    pen.strokeRect(x(start) - 1, 1, x(stop) - x(start) + 2, height - 2);
    find("h3").textContent =
      `${place + 1} of ${items.length}. ${item.title}${name ? `. Your mark: ${NAMES[name]}` : ""}`;
    for (const button of panel.querySelectorAll("[data-label]")) {
      button.setAttribute("aria-pressed", button.dataset.label === name);
    }
    find("[name=start]").value = elapsed(start);
    find("[name=stop]").value = elapsed(stop);
    drawNear(pieces, [start, stop]);
  }

  function showStrips() {
    const key = items[place]?.key;
    const source = document.getElementById(`strip-${key}`)?.content ?? document.getElementById(key);
    const strips = [...source?.querySelectorAll(".strip") ?? []];
    find(".strips div").replaceChildren(...strips.map((strip) => strip.cloneNode(true)));
    find(".strips").hidden = !strips.length;
  }

  recall();
  panel.hidden = false;
  addEventListener("resize", show);
  // The strips stay folded until the reader starts, so that they do not push the report away.
  for (const kind of ["click", "keydown"]) {
    const unfold = ({target}) => target.matches("summary") || (find(".strips").open = true);
    (kind === "click" ? panel : document).addEventListener(kind, unfold, {once: true});
  }
  go(0);
})();
