// Gives each computing cell an editor and a Run button. The code runs in runtime/worker.js, which is
// not downloaded until the first Run. The build lists the page's cells in #finwin-cells.
(() => {
  const SIZES = RUNTIME_FILE_SIZES; // filled in by the build; empty if it had no runtime
  const WORKER = new URL("runtime/worker.js", document.currentScript.src);
  const INDENT = "    ";
  const listed = document.getElementById("finwin-cells");
  if (!listed) return;
  const { cells, isNotebook } = JSON.parse(listed.textContent);
  for (const cell of cells) cell.element = document.querySelector(`.finwin-cell-${cell.place}`);
  const runnable = cells.filter((cell) => !cell.obstacle);

  function make(tag, className = "", text = "") {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  function notebookLink() {
    const href = document.querySelector("a[href$='.ipynb'][href*='_sources']")?.href;
    if (!isNotebook || !href) return "";
    return Object.assign(make("a", "", "Download the notebook."), { href, download: "" });
  }

  if (location.protocol === "file:" || !SIZES["worker.js"]) {
    const remedy = SIZES["worker.js"] ? "serve the site" : "install npm, and build and serve the site";
    const note = make("p", "finwin-note", `To get Run buttons on this page, ${remedy}: `);
    note.append(make("code", "", "finwin book DIR --serve"), ", or ", make("code", "", "make serve"), ".");
    runnable.find((cell) => cell.element)?.element.before(note);
    return;
  }

  // Edits are kept in localStorage, as plain text, under "finwin:1:PAGE:KEY".
  const storageKey = (cell) => `finwin:1:${location.pathname.replace(/\.html$/, "")}:${cell.key}`;
  const opening = (cell) => cell.stub ?? cell.source;

  function stored(cell) {
    try {
      return localStorage.getItem(storageKey(cell));
    } catch {
      return null;
    }
  }

  function store(cell) {
    try {
      if (cell.editor.value === opening(cell)) localStorage.removeItem(storageKey(cell));
      else localStorage.setItem(storageKey(cell), cell.editor.value);
    } catch {
      cell.status.textContent = "This browser will not keep your edit after a reload.";
    }
  }

  // Output

  // Rebuild one of the library's tables from its text, so that no markup of the reader's gets in.
  function inertCopy(node) {
    if (node.nodeType === Node.TEXT_NODE) return node.textContent;
    const tag = node.nodeName.toLowerCase();
    if (!["div", "p", "em", "table", "thead", "tbody", "tr", "th", "td"].includes(tag)) {
      return node.textContent;
    }
    const copy = make(tag, node.classList.contains("finwin-table") ? "finwin-table" : "");
    if (copy.className) copy.tabIndex = 0; // it may scroll
    if (node.style.textAlign === "right") copy.style.textAlign = "right";
    copy.append(...[...node.childNodes].map(inertCopy));
    return copy;
  }

  function append(cell, kind, text) {
    const last = cell.output.lastElementChild;
    if (kind === "table") {
      const parsed = make("template");
      parsed.innerHTML = text; // a template's content neither runs nor loads anything
      cell.output.append(...[...parsed.content.childNodes].map(inertCopy));
    } else if (kind === "text" && last?.className === "finwin-text") {
      last.append(text);
    } else {
      cell.output.append(make("pre", `finwin-${kind}`, text));
      if (kind === "error" && text.includes("needs the installed version")) {
        cell.output.append(notebookLink());
      }
    }
  }

  // Running

  let worker = null;
  let active = null;
  const queue = [];

  function finish(status) {
    const cell = active;
    active = null;
    cell.status.textContent = status;
    cell.progress.hidden = true;
    if (document.activeElement === cell.stopButton) cell.runButton.focus();
    cell.stopButton.hidden = true;
    cell.panel.removeAttribute("aria-busy");
    if (queue.length) start(queue.shift());
  }

  function endWorker() {
    worker?.terminate();
    worker = null;
  }

  function receive({ kind, text }) {
    if (!active) return;
    if (kind === "loading") {
      active.progress.hidden = false;
      active.progress.value = Number(text);
      if (text === "100") active.status.textContent = "Starting Python…";
    } else if (kind === "status") {
      active.progress.hidden = true;
      active.status.textContent = text;
    } else if (kind === "done") {
      const why = active.role === "result" ? " It needs your answers to the exercises above." : "";
      if (active.output.childElementCount === 1) append(active, "note", `It printed nothing.${why}`);
      finish(text ? "Done." : "See the message below.");
    } else if (kind === "failure") {
      const cause = "Python could not go on: it may have run out of memory, or failed to load";
      append(active, "error", `${cause} (${text}). Run starts it afresh.`);
      endWorker();
      finish("See the message below.");
    } else {
      append(active, kind, text);
    }
  }

  // A worked solution is run with the book's answers, and everything else with the reader's.
  function request(target) {
    const forSolution = target.role === "solution";
    const describe = (cell) => [
      cell.label,
      cell.editor && !(forSolution && cell.stub) ? cell.editor.value : cell.source,
      cell.source,
    ];
    const before = runnable.filter((cell) => cell.place < target.place);
    const earlier = before.filter((cell) => forSolution || cell.role !== "solution");
    const targets = target.check ? [target, target.check] : [target];
    return JSON.stringify([earlier.map(describe), targets.map(describe)]);
  }

  function clear(cell) {
    cell.output.replaceChildren();
    cell.status.textContent = "";
    if (!cell.stub) cell.element.classList.remove("finwin-ran");
  }

  // After an edit, the outputs from there on may no longer be what the code gives.
  function markStale(edited) {
    for (const cell of [edited, ...runnable.filter((later) => later.place > edited.place)]) {
      const mark = cell.output?.querySelector(".finwin-mark");
      if (mark) mark.textContent = "Your output, from before your last edit";
    }
  }

  function start(cell) {
    active = cell;
    const partner = cell.check ?? runnable.find((other) => other.check === cell);
    if (partner?.output && !queue.includes(partner)) clear(partner); // an exercise has one verdict
    cell.output.replaceChildren(make("p", "finwin-mark", "Your output"));
    if (!cell.stub) cell.element.classList.add("finwin-ran");
    cell.panel.setAttribute("aria-busy", "true");
    cell.status.textContent = worker ? "Running…" : "Loading Python, once for this page…";
    cell.progress.hidden = Boolean(worker);
    cell.progress.value = 0;
    if (!worker) {
      const own = (worker = new Worker(WORKER, { type: "module" }));
      own.onmessage = ({ data }) => own === worker && receive(data);
      own.onerror = (event) => {
        event.preventDefault();
        if (own === worker) receive({ kind: "failure", text: event.message ?? "no worker" });
      };
    }
    worker.postMessage({ sizes: SIZES, request: request(cell) });
  }

  function run(cell) {
    if (cell === active || queue.includes(cell)) return;
    cell.stopButton.hidden = false;
    if (!active) return start(cell);
    queue.push(cell);
    cell.status.textContent = `Waiting for ${active.label}…`;
  }

  // Stop ends whatever is running, from any cell that waits for it too.
  function stop() {
    for (const cell of queue.splice(0)) {
      cell.status.textContent = "Stopped.";
      cell.stopButton.hidden = true;
    }
    endWorker();
    if (active) finish("Stopped.");
  }

  function reset(cell) {
    if (cell === active || queue.includes(cell)) stop();
    cell.editor.focus();
    cell.editor.select();
    insert(cell.editor, opening(cell)); // as typing, so that Ctrl+Z undoes it
    cell.editor.setSelectionRange(0, 0);
    cell.resetButton.focus();
    clear(cell);
  }

  // Editing

  function insert(editor, text) {
    if (!document.execCommand(text ? "insertText" : "delete", false, text)) {
      editor.setRangeText(text, editor.selectionStart, editor.selectionEnd, "end");
      editor.dispatchEvent(new Event("input"));
    }
  }

  function indentLines(editor, outwards) {
    const { value, selectionStart, selectionEnd } = editor;
    if (selectionStart === selectionEnd && !outwards) return insert(editor, INDENT);
    const from = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
    const to = (value + "\n").indexOf("\n", Math.max(selectionStart, selectionEnd - 1));
    const lines = value.slice(from, to);
    const changed = outwards ? lines.replace(/^ {1,4}/gm, "") : lines.replace(/^/gm, INDENT);
    if (changed === lines) return;
    editor.setSelectionRange(from, to);
    insert(editor, changed);
    if (selectionStart !== selectionEnd) editor.setSelectionRange(from, from + changed.length);
  }

  // Tab indents only once the reader has typed or clicked in the editor, and until Escape. So it
  // still moves through the page, for a reader who only passes by.
  function onKey(cell, event) {
    const { editor } = cell;
    if (event.isComposing) return;
    const line = editor.value.slice(0, editor.selectionStart).split("\n").pop();
    if (event.key === "Escape") {
      cell.isTyping = false;
    } else if (event.key === "Enter" && event.shiftKey) {
      event.preventDefault();
      run(cell);
    } else if (event.key === "Enter") {
      event.preventDefault();
      insert(editor, "\n" + line.match(/^ */)[0] + (/:\s*$/.test(line) ? INDENT : ""));
    } else if (event.key === "Backspace" && /^( {4})+$/.test(line)) {
      const { selectionStart, selectionEnd } = editor;
      if (selectionStart === selectionEnd) editor.setSelectionRange(selectionEnd - 4, selectionEnd);
    } else if (event.key === "Tab" && cell.isTyping) {
      event.preventDefault();
      indentLines(editor, event.shiftKey);
    }
  }

  function fit(cell) {
    cell.editor.rows = cell.editor.value.split("\n").length + (cell.stub ? 1 : 0);
    cell.box.classList.toggle("finwin-edited", cell.editor.value !== cell.source);
  }

  function button(name, action) {
    return Object.assign(make("button", "", name), { type: "button", onclick: action });
  }

  // The editor lies over the book's coloured code, which shows through until the reader goes in.
  function addEditor(cell) {
    const coloured = cell.stub ? null : cell.element.querySelector(".highlight");
    const editor = (cell.editor = make("textarea"));
    Object.assign(editor, { spellcheck: false, wrap: "off", value: stored(cell) ?? opening(cell) });
    editor.setAttribute("autocapitalize", "off");
    editor.setAttribute("autocorrect", "off");
    editor.setAttribute("aria-label", `Code of ${cell.label}`);
    editor.setAttribute("aria-describedby", `finwin-keys-${cell.place}`);
    editor.onkeydown = (event) => onKey(cell, event);
    editor.onpointerdown = () => (cell.isTyping = true);
    editor.onblur = () => (cell.isTyping = false);
    editor.onscroll = () => coloured?.querySelector("pre").scrollTo(editor.scrollLeft, 0);
    editor.oninput = () => {
      cell.isTyping = true;
      fit(cell);
      store(cell);
      markStale(cell);
    };

    cell.runButton = button("Run", () => run(cell));
    cell.stopButton = Object.assign(button("Stop", stop), { hidden: true });
    cell.resetButton = button("Reset", () => reset(cell));
    cell.progress = Object.assign(make("progress"), { max: 100, hidden: true });
    cell.progress.setAttribute("aria-label", "Loading Python");
    cell.status = make("span", "finwin-progress");
    cell.status.setAttribute("role", "status");
    const keys = make("span", "finwin-keys", "Shift+Enter runs. Esc, then Tab, leaves.");
    keys.id = `finwin-keys-${cell.place}`;
    const bar = make("div", "finwin-bar");
    bar.append(cell.runButton, cell.resetButton, cell.stopButton, cell.progress, cell.status, keys);
    if (!cell.stub) bar.append(make("span", "", cell.label)); // as the error messages name it
    cell.output = make("div", "finwin-output mathjax_ignore");
    cell.output.setAttribute("aria-live", "polite");
    cell.box = make("div", "finwin-editor");
    cell.panel = make("div", `finwin-live finwin-for-${cell.role}`);
    cell.panel.setAttribute("role", "group");
    cell.panel.setAttribute("aria-label", cell.label);
    cell.panel.append(cell.box, bar, cell.output);
    if (coloured) {
      coloured.replaceWith(cell.panel);
      coloured.setAttribute("aria-hidden", "true");
      coloured.inert = true;
      cell.box.append(coloured);
    } else {
      cell.element.before(cell.panel);
    }
    cell.box.append(editor);
    fit(cell);
  }

  for (const [n, cell] of runnable.entries()) {
    cell.label = cell.stub ? `exercise ${cell.key}` : `cell ${n + 1}`;
    if (cell.role === "check" && runnable[n - 1]?.stub) cell.label = `the check of ${runnable[n - 1].key}`;
    if (!cell.element?.querySelector(".highlight")) continue;
    if (cell.stub && runnable[n + 1]?.role === "check") cell.check = runnable[n + 1];
    addEditor(cell);
    cell.element.classList.add("finwin-runnable");
    if (cell.stub) {
      const fold = cell.element.querySelector("summary .collapsed");
      if (fold) fold.textContent = "Show the solution's code";
    }
  }
  // An open exercise gets an empty cell to work in, above its folded solution.
  for (const { scratchKey: key, place, element } of runnable.filter((cell) => cell.scratchKey && cell.editor)) {
    const stub = "# Work here. What the chapter has defined is yours to use.\n";
    const label = `the open exercise before ${element.querySelector("[role=group]").ariaLabel}`;
    addEditor({ key, place: place - 0.5, element, role: "work", source: stub, stub, label });
  }
  for (const cell of cells.filter((cell) => cell.obstacle)) {
    const note = make("p", "finwin-note", `This cell ${cell.obstacle}, so it needs the installed version. `);
    note.append(notebookLink());
    cell.element?.querySelector(".highlight")?.after(note);
  }
})();
