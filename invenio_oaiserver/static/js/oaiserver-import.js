// Conveniences of the import's pages, which all work without it: an early refusal of a file past
// the size limit, the label of the identifier's column, and progress that keeps itself up to date.
"use strict";
(() => {
  const PAUSE_MS = 1000;
  const file = document.querySelector("#upload #file");
  const bar = document.getElementById("progress");
  const text = document.getElementById("progress-text");

  file?.addEventListener("change", () => {
    const isTooLarge = file.files[0]?.size > Number(file.dataset.limit);
    file.setCustomValidity(isTooLarge ? file.dataset.tooLarge : "");
    if (isTooLarge) document.getElementById("upload-status").textContent = file.dataset.tooLarge;
  });
  file?.form.addEventListener("submit", () => {
    document.getElementById("upload-status").textContent = "Uploading. Keep this page open.";
  });

  document.getElementById("id_column")?.addEventListener("change", ({ target }) => {
    for (const field of document.querySelectorAll("select[name^='field-']")) {
      field.options[0].text = field.name === `field-${target.value}` ? "Identifier only" : "Not served";
    }
  });

  function say(words) {
    if (text.textContent !== words) text.textContent = words; // a screen reader repeats each change
  }

  async function update() {
    try {
      const response = await fetch(location.href, { redirect: "manual" });
      if (response.status >= 500) throw new Error(response.statusText);
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const newBar = page.getElementById("progress");
      if (!newBar) return location.reload(); // the job has ended, or the login has
      if (newBar.hasAttribute("value")) bar.value = newBar.value;
      else bar.removeAttribute("value");
      say(page.getElementById("progress-text").textContent);
    } catch {
      say("The server does not answer just now. This page keeps asking.");
    }
    setTimeout(update, PAUSE_MS);
  }

  if (bar) setTimeout(update, PAUSE_MS);
})();
