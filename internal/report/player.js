"use strict";
for (const player of document.querySelectorAll(".player")) {
  const frames = player.querySelectorAll(".frame");
  const slider = player.querySelector("input");
  const button = player.querySelector("button");
  const last = frames.length - 1;
  let timer = null;

  const show = (index) => {
    frames.forEach((frame, k) => { frame.classList.toggle("current", k === index); });
    slider.value = index;
    slider.setAttribute("aria-valuetext", frames[index].dataset.label);
    player.querySelector("output").textContent = frames[index].dataset.label;
  };
  const pause = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  };
  const play = () => {
    if (slider.valueAsNumber === last) show(0);
    button.textContent = "Pause";
    timer = setInterval(() => {
      show(slider.valueAsNumber + 1);
      if (slider.valueAsNumber === last) pause();
    }, Math.min(700, 6000 / frames.length));
  };

  slider.max = last;
  slider.addEventListener("input", () => { pause(); show(slider.valueAsNumber); });
  button.addEventListener("click", () => (timer === null ? play() : pause()));
  show(0);
  player.classList.add("live");
}
window.addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});
