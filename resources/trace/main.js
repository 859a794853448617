// The controls. The address keeps the time, so that a link can point at a moment.

/** @type {View} */
const view = { time: start, chosen: "", showsEverything: false };

/** Every moment at which there is something new to see. */
const moments = [...recording.states, ...recording.inputs].sort((a, b) => a.time_ms - b.time_ms);

/**
 * While it plays, the page's own time at the last frame.
 * @type {?number}
 */
let playedAt = null;

/** @param {Partial<View>} change */
function show(change) {
  Object.assign(view, change);
  view.time = Math.min(Math.max(view.time, start), end);
  byId("scrubber").value = String(view.time - start);
  byId("time").textContent = seconds(view.time);

  const state = stateAt(view.time);
  if (state) {
    drawStage(state, view);
    drawTrees(state, view);
    drawInput(view);
    drawDetails(state, view);
  }
}

/** @param {number} direction */
function step(direction) {
  const index = direction > 0 ? countUpTo(moments, view.time) : countUpTo(moments, view.time - 0.0005) - 1;
  show({ time: moments[index]?.time_ms ?? (direction > 0 ? end : start) });
  remember();
}

function remember() {
  history.replaceState(null, "", `#${((view.time - start) / 1000).toFixed(6)}`);
}

function togglePlay() {
  playedAt = playedAt === null ? performance.now() : null;
  byId("play").textContent = playedAt === null ? "Play" : "Pause";
  if (playedAt !== null) {
    show({ time: view.time < end ? view.time : start });
    requestAnimationFrame(playOn);
  }
}

function playOn() {
  if (playedAt !== null) {
    const [before, now] = [playedAt, (playedAt = performance.now())];
    show({ time: view.time + now - before });
    view.time < end ? requestAnimationFrame(playOn) : togglePlay();
  }
}

byId("scrubber").max = String(end - start);
byId("scrubber").addEventListener("input", () => show({ time: start + Number(byId("scrubber").value) }));
byId("scrubber").addEventListener("change", remember);
byId("everything").addEventListener("change", () => show({ showsEverything: byId("everything").checked }));
byId("previous").addEventListener("click", () => step(-1));
byId("next").addEventListener("click", () => step(1));
byId("play").addEventListener("click", togglePlay);
addEventListener("resize", drawTimeline);

addEventListener("click", ({ target }) => {
  const picked = target instanceof Element ? target.closest("[data-key]") : null;
  if (picked) {
    show({ chosen: picked.getAttribute("data-key") ?? "", time: Number(picked.getAttribute("data-time") ?? view.time) });
  }
});

addEventListener("keydown", (event) => {
  const action = { ArrowLeft: () => step(-1), ArrowRight: () => step(1), " ": togglePlay }[event.key];
  if (action && !event.altKey) {
    event.preventDefault();
    action();
  }
});

const missed = recording.frames.filter(({ frame }) => frame.missed).length;
const lost = recording.gaps.reduce((sum, gap) => sum + gap.count, 0);
byId("summary").textContent =
  `of ${seconds(end)} · ${recording.states.length} states · ${recording.inputs.length} input events · ` +
  `${recording.frames.length} frames, ${missed} missed${lost ? ` · ${lost} records lost, before the red lines` : ""}`;

drawTimeline();
show({ time: start + (Number(location.hash.slice(1)) || 0) * 1000 });
