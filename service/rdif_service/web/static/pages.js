// Every page works without this script.
"use strict";

// Keep #live up to date, and load the page anew once the work has ended.
async function follow(live) {
  try {
    const response = await fetch(location.href);
    if (response.status !== 503) {
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const fresh = page.getElementById("live");
      if (!fresh || !page.getElementById("full") !== !document.getElementById("full")) return location.reload();
      if (fresh.innerHTML !== live.innerHTML) live.replaceChildren(...fresh.childNodes);
    }
  } catch {
    // The service is restarting; its work is not lost.
  }
  setTimeout(follow, 700, live);
}

// The server hangs up on an upload that is too large, and browsers then hide its explanation.
function checkFiles(form) {
  const field = document.getElementById("files");
  const files = [...form.elements.files].flatMap((each) => [...each.files]);
  const limit = Number(field.dataset.limit);
  const size = files.reduce((total, file) => total + file.size, 0);
  const tooLarge = size > limit ? `These files are past the limit of ${limit / 1e6} MB; ${field.dataset.cure}.` : "";
  field.setCustomValidity(files.length ? tooLarge : "Choose files or a folder.");
}

// Only items are scored, so show the scores of the columns that are items now.
function showScorings(form) {
  for (const scoring of form.querySelectorAll(".scoring")) {
    const names = [...scoring.querySelectorAll("[data-role]")];
    for (const name of names) name.hidden = document.getElementById(name.dataset.role).value !== "item";
    scoring.hidden = names.every((name) => name.hidden);
    for (const cell of scoring.querySelectorAll("[data-counts]")) {
      const counts = Object.entries(JSON.parse(cell.dataset.counts));
      const ofItems = counts.filter(([column]) => document.getElementById(`role${column}`).value === "item");
      cell.textContent = ofItems.reduce((total, [, count]) => total + count, 0).toLocaleString("en");
    }
  }
}

// The second click of a double click would send a form again.
let lastSent = -Infinity;
addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  if (event.timeStamp - lastSent < 1000) event.preventDefault();
  else lastSent = event.timeStamp;
});

// The names of a plot's rows stay in view while it scrolls sideways.
for (const plot of document.querySelectorAll(".plot")) {
  plot.addEventListener("scroll", () => plot.style.setProperty("--scrolled", `${plot.scrollLeft}px`));
}

const live = document.getElementById("live");
if (live) setTimeout(follow, 300, live);

const upload = document.querySelector("form.upload");
if (upload) {
  const button = upload.querySelector("button");
  button.addEventListener("click", () => checkFiles(upload));
  upload.addEventListener("change", () => checkFiles(upload));
  upload.addEventListener("submit", () => (button.textContent = "Uploading…"));
  addEventListener("pageshow", () => (button.textContent = "Upload"));
}

const settings = document.getElementById("settings");
if (settings) {
  settings.addEventListener("change", () => showScorings(settings));
  addEventListener("pageshow", () => showScorings(settings));
}
