// The rows of marks under the scrubber.

/**
 * The times at which something about the state differs from before.
 * @param {(state: State) => unknown} aspect
 */
function changesOf(aspect) {
  const differs = (/** @type {State} */ state, /** @type {number} */ index) =>
    index === 0 || aspect(state) !== aspect(recording.states[index - 1]);
  return recording.states.filter(differs).map((state) => state.time_ms);
}

/**
 * Each row's marks, as a time and a colour's name.
 * @returns {[number, string][][]}
 */
function timelineRows() {
  return [
    changesOf((state) => state.tree).map((time) => [time, "window"]),
    changesOf((state) => state.layers.join()).map((time) => [time, "faint"]),
    changesOf(focusOf).map((time) => [time, "good"]),
    recording.inputs.map((input) => [input.time_ms, input.outcome === "dropped" ? "bad" : "text"]),
    recording.frames.map(({ frame }) => [frame.presented_ms, frame.missed ? "bad" : "faint"]),
  ];
}

function drawTimeline() {
  const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("marks"));
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const [width, height, colours] = [canvas.clientWidth, canvas.clientHeight, getComputedStyle(canvas)];
  const across = (/** @type {number} */ time) => ((time - start) / (end - start)) * (width - 2);

  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);

  timelineRows().forEach((marks, row, rows) => {
    const top = (row * height) / rows.length + 3;
    pen.fillStyle = colours.getPropertyValue("--page");
    pen.fillRect(0, top, width, 12);

    // Trouble is drawn last, so that nothing hides it.
    for (const [time, colour] of marks.sort((a, b) => Number(a[1] === "bad") - Number(b[1] === "bad"))) {
      pen.fillStyle = colours.getPropertyValue(`--${colour}`);
      pen.fillRect(across(time), top, 2, 12);
    }
  });

  pen.fillStyle = colours.getPropertyValue("--bad");
  recording.gaps.forEach((gap) => pen.fillRect(across(gap.time_ms), 0, 1, height));
}
