// The editor: a toolbar over the two charts. Choosing happens here; every edit goes to the server.

const MIN_WIDTH = 640;

function toolbar(data, state, editor) {
  const chosen = [...state.bins].sort((a, b) => a - b);
  const bins = chosen.map((index) => data.bins[index]);
  const ids = bins.map((bin) => bin.id);
  const one = bins.length === 1 ? bins[0] : null;
  const button = (text, enabled, onclick, key, kind) => {
    if (key && enabled) state.shortcuts[key] = onclick;
    const attributes = { type: "button", class: kind, disabled: enabled ? null : "", onclick, "aria-keyshortcuts": key };
    return html("button", attributes, text, key && html("kbd", { "aria-hidden": true }, key));
  };
  const field = (name, enabled, value, submit) =>
    html("input", {
      "aria-label": name, placeholder: `${name}…`, value, maxlength: 60, disabled: enabled ? null : "",
      title: "Type, then press Enter",
      onkeydown: (event) => {
        event.stopPropagation();
        if (event.key === "Enter") submit(event.target.value);
      },
    });
  const moving = state.categories.size > 0;
  state.shortcuts = {};
  return [
    button("Merge", bins.length > 1, () => editor.send("merge", { bins: ids }), "M", "main"),
    button("Split at best point", one?.ordinary, () => editor.send("split_best", { bin: one.id }), "S"),
    data.fine && field("Split at", true, "", (text) => editor.send("split_typed", { text })),
    data.categories && button("Move to the chosen bin", moving && one?.ordinary, () => editor.moveCategories(chosen[0])),
    data.categories && button("Move to a new bin", moving, () => editor.moveCategories(null)),
    field("Name the bin", one, one?.name ?? "", (text) => editor.send("rename", { bin: one.id, text })),
    data.breaks.length > 0 && button("Repair the trend", true, () => editor.send("repair"), "T", "main"),
    html("span", { class: "hint", role: "status" }, bins.length ? `${bins.length} chosen` : "Click bins to choose them"),
    button("Save picture", true, () => savePicture(state.root.querySelector("svg"), `bins-${data.name}`)),
  ];
}

function controller(data, state, emit) {
  const editor = {
    waiting: () => state.root.classList.contains("waiting"),
    send(action, details = {}, focus = null) {
      state.focus = focus ?? `bin ${Math.min(...state.bins)}`;
      state.root.classList.add("waiting");
      emit("event", { action, ...details, variable: data.name, stamp: data.stamp, sent: Date.now() });
    },
    toggleBin(index, extend) {
      if (extend && state.bins.size) {
        const ends = [index, ...state.bins];
        for (let i = Math.min(...ends); i <= Math.max(...ends); i += 1) state.bins.add(i);
      } else if (!state.bins.delete(index)) state.bins.add(index);
      editor.mark();
    },
    toggleCategory(name) {
      if (!state.categories.delete(name)) state.categories.add(name);
      editor.mark();
    },
    moveCategories(column, dragged) {
      const labels = dragged === undefined || state.categories.has(dragged) ? [...state.categories] : [dragged];
      editor.send("regroup", { labels, bin: column === null ? null : data.bins[column].id });
    },
    keyOnBin(event, index) {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step) state.root.querySelector(`.bin[data-index="${index + step}"]`)?.focus();
      else if ([" ", "Enter"].includes(event.key)) editor.toggleBin(index, event.shiftKey);
      else return;
      event.preventDefault();
    },
    mark() {
      for (const node of state.root.querySelectorAll(".bin, .category")) {
        const { index, label: name } = node.dataset;
        node.setAttribute("aria-checked", name === undefined ? state.bins.has(+index) : state.categories.has(name));
      }
      state.root.querySelector(".toolbar").replaceChildren(...toolbar(data, state, editor).filter(Boolean));
    },
  };
  return editor;
}

export default function ({ data, parentElement, setTriggerValue }) {
  const state = stateOf(parentElement, { bins: new Set(), categories: new Set() });
  const { root } = state;
  const editor = controller(data, state, setTriggerValue);
  const changed = state.stamp !== data.stamp;
  if (changed) Object.assign(state, { stamp: data.stamp, bins: new Set(), categories: new Set() });

  state.draw = () => {
    state.width ??= Math.max(root.clientWidth, MIN_WIDTH); // asking makes the browser lay the page out
    const strip = data.fine ? numberStrip : categoryStrip;
    const attributes = { viewBox: `0 0 ${state.width} ${HEIGHT + 4}`, role: "group", "aria-label": `Bins of ${data.name}` };
    const chart = svg("svg", attributes, columns(data, state.width, editor), strip(data, state.width, editor));
    root.replaceChildren(html("div", { class: "toolbar" }), html("div", { class: "chart" }, chart));
    root.dataset.stamp = data.stamp;
    editor.mark();
  };
  const focus = editor.waiting() ? state.focus : root.getRootNode().activeElement?.dataset.focus;
  root.classList.remove("waiting");
  state.draw();
  [...root.querySelectorAll("[data-focus]")].find((node) => node.dataset.focus === focus)?.focus({ preventScroll: true });
  root.onkeydown = (event) => {
    const shortcut = !event.ctrlKey && !event.metaKey && !event.altKey && state.shortcuts[event.key.toUpperCase()];
    if (shortcut) shortcut();
    if (event.key === "Escape") {
      state.bins.clear();
      state.categories.clear();
      editor.mark();
    }
  };
  state.observer ??= new ResizeObserver(([{ contentRect }]) => {
    const width = Math.max(Math.round(contentRect.width), MIN_WIDTH);
    if (width === state.width) return;
    state.width = width;
    state.draw();
  });
  state.observer.observe(root);
  return () => state.observer.disconnect();
}
