// Loading the trace, and moving about in it.

/** @returns {Promise<Trace>} */
function load() {
  const text = atob($("trace").textContent), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** @param {Trace} trace */
function start(trace) {
  const events = (trace.events ??= []);
  $("title").textContent = trace.title;
  document.title = `${trace.title} – Tidemark`;
  $("cut").hidden = !trace.cut;
  $("cut").textContent = `This trace was cut off. It shows the ${commas(events.length)} events before the cut.`;
  if (events.length === 0) return void ($("sentence").textContent = "There are no events to show.");

  const model = new Model(events);
  const committed = peaks(events, "committed", $("commit").width), swapped = peaks(events, "swapped", $("commit").width);
  /** @type {View} */
  const view = { model, trace, index: 0, pid: 0, page: null, window: null, redraw };

  function redraw() {
    const event = events[view.index], id = model.processes.get(view.pid)?.space ?? event.space ?? 0;
    const space = model.spaces.get(id) ?? { regions: new Map(), pages: new Map(), tables: new Map() };
    const heap = model.heaps.get(id), regions = Model.regionsOf(space);
    $("sentence").textContent = explain(event, model.names[view.index], model.heaps.get(event.space ?? 0));
    $("position").textContent = `${commas(view.index + 1)} of ${commas(events.length)}`;
    drawProcesses(view);
    drawRegions(view, regions, heap);
    drawHeap(view, space, regions, heap ?? { first: 0, brk: 0, limit: 0 });
    drawWalk(space, view.page ?? (event.addr && event.space === id ? num(event.addr) : null));
    drawFrames(view);
    drawCommit(view, committed, swapped);
  }

  /** @param {number} index */
  function go(index) {
    view.index = $("slider").value = Math.max(0, Math.min(Math.floor(index), events.length - 1));
    model.seek(view.index);
    const { pid = 0, space } = events[view.index];
    const owner = model.processes.get(pid)?.space === space ? pid : [...model.processes].find(([, p]) => p.space === space)?.[0];
    view.pid = owner ?? (model.processes.has(pid) ? pid : model.processes.keys().next().value ?? 0);
    view.window = null;
    redraw();
  }

  /** Goes to the next call to brk in a direction, if there is one. @param {1 | -1} step */
  function jump(step) {
    let i = view.index + step;
    while (events[i] && events[i].call !== "brk") i += step;
    go(events[i] ? i : view.index);
  }

  $("slider").max = events.length - 1;
  $("slider").oninput = () => go(Number($("slider").value));
  $("back").onclick = () => go(view.index - 1);
  $("next").onclick = () => go(view.index + 1);
  $("back-call").onclick = () => jump(-1);
  $("next-call").onclick = () => jump(1);
  $("commit").onclick = (/** @type {MouseEvent} */ click) => go((click.offsetX / $("commit").clientWidth) * events.length);
  document.onkeydown = (key) => {
    const step = key.key === "ArrowLeft" ? -1 : key.key === "ArrowRight" ? 1 : 0;
    if (!step || key.altKey || key.metaKey || key.ctrlKey) return;
    key.preventDefault();
    if (key.shiftKey) jump(step);
    else go(view.index + step);
  };
  // PAGE.html#N opens at event N. Otherwise start where the heap does.
  window.onhashchange = () => go(parseInt(location.hash.slice(1)) - 1 || 0);
  go(location.hash ? parseInt(location.hash.slice(1)) - 1 || 0 : events.findIndex((e) => e.call === "brk" && num(e.args?.[0]) > 0));
}

load().then(start).catch((error) => ($("sentence").textContent = `This page cannot show its trace: ${error}`)).then(() => (document.body.dataset.ready = "yes"));
