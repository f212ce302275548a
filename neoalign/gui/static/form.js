// The form: examples, files, errors, and running or cancelling a job.

import { $, ask, element } from "./dom.js";
import { showResult } from "./result.js";

const SIMPLE = { scheme: "simple", match: 1, mismatch: -1, gap: -1, gap_open: 0 };
const BLOSUM = { scheme: "matrix", matrix: "BLOSUM62" };
const EXAMPLES = {
  "Check a clone": ["plasmid", "reads", { algorithm: "auto" }],
  "Globin family": ["globins", "", { algorithm: "auto" }],
  "Thesis DNA": ["thesis_dna_a", "thesis_dna_b", { algorithm: "CLZG", ...SIMPLE }],
  "Thesis proteins": ["thesis_protein_a", "thesis_protein_b", { algorithm: "CLZG", ...BLOSUM, gap: "", gap_open: 0 }],
  "Haemoglobins": ["hba_human", "hbb_human", { algorithm: "SW", ...BLOSUM, gap: -1, gap_open: -11 }],
  "Hepatitis": ["hepatitis_a", "hepatitis_b", { algorithm: "CLZL", ...SIMPLE }],
  "Mitochondria": ["mito_human", "mito_orang", { algorithm: "NW", ...SIMPLE, match: 2, mismatch: -3, gap: -2, gap_open: -5 }],
};
const PRESETS = {
  "blastn scores": { ...SIMPLE, match: 2, mismatch: -3, gap: -2, gap_open: -5 },
  "blastp scores": { ...BLOSUM, gap: -1, gap_open: -11 },
  "EMBOSS DNA": { ...BLOSUM, matrix: "EDNAFULL", gap: -0.5, gap_open: -9.5 },
  "EMBOSS protein": { ...BLOSUM, gap: -0.5, gap_open: -9.5 },
};
const form = $("form");
let limits = { form: Infinity, files: Infinity };
let running = null; // { url, cancelled }

function showRelevantFields() {
  const auto = $("algorithm").value === "auto", scored = !auto && $("algorithm").value !== "chain";
  const shown = { scored, auto, manual: !auto, global: ["NW", "CLZG"].includes($("algorithm").value), [$("scheme").value]: scored };
  for (const each of form.querySelectorAll("[data-when]")) each.hidden = !shown[each.dataset.when];
}

const megabytes = (bytes) => `${Math.ceil(bytes / 1e6).toLocaleString("en")} MB`;

/** What to say if the chosen files are too large together, or else "". */
function excess() {
  const files = ["seq1", "seq2"].flatMap((name) => [...$(`${name}-file`).files]);
  const size = files.reduce((sum, file) => sum + file.size, 0);
  if (size <= limits.files) return "";
  return `The files have ${megabytes(size)}, and the page takes ${megabytes(limits.files)}: choose fewer, or use 'neoalign align' in a terminal`;
}

function showFileState(name) {
  const file = $(`${name}-file`).files[0];
  $(name).disabled = Boolean(file);
  $(`${name}-clear`).hidden = !file;
  for (const each of ["seq1", "seq2"]) {
    $(`${each}-error`).textContent = each === name && file ? excess() : "";
    $(each).ariaInvalid = null;
  }
}

function removeFile(name) {
  $(`${name}-file`).value = "";
  showFileState(name);
}

function clearErrors() {
  for (const each of form.querySelectorAll(".error")) each.textContent = "";
  for (const each of form.querySelectorAll("[aria-invalid]")) each.ariaInvalid = null;
}

function showError({ field, message }) {
  $(`${field}-error`).textContent = message;
  $(field).ariaInvalid = field === "run" ? null : "true";
  ($(field).disabled ? $(`${field}-file`) : $(field)).focus();
}

function loadExample(texts, [first, second, settings]) {
  form.reset();
  ["seq1", "seq2"].forEach(removeFile);
  for (const [name, value] of Object.entries({ seq1: texts[first], seq2: texts[second] ?? "", ...settings })) $(name).value = value;
  clearErrors();
  showRelevantFields();
}

function choose(settings) {
  for (const [name, value] of Object.entries(settings)) $(name).value = value;
  showRelevantFields();
}

/** A preset has an opening for each gap, which only NW and SW can charge. */
function choosePreset(label) {
  const algorithm = ["SW", "CLZL"].includes($("algorithm").value) ? "SW" : "NW";
  $("free_ends").checked = label.startsWith("EMBOSS");
  choose({ algorithm, ...PRESETS[label] });
}

/** A line of JSON, and then the files' bytes, which the browser sends from the disk. */
async function requestBody() {
  const values = Object.fromEntries(new FormData(form)), contents = [];
  const inputs = { seq1: $("seq1-file"), seq2: $("seq2-file"), matrix_file: $("matrix_file") };
  if (excess()) throw { field: inputs.seq2.files.length ? "seq2" : "seq1", message: excess() };
  let start = 0;
  for (const [field, input] of Object.entries(inputs)) {
    const files = [];
    for (const file of input.files) {
      await file.slice(0, 1).arrayBuffer().catch(() => {
        throw { field, message: `${file.name} cannot be read: choose it again. If it is a folder, choose the files in it, or a ZIP` };
      });
      files.push({ name: file.name, start, size: file.size });
      contents.push(file);
      start += file.size;
    }
    if (files.length) values[field] = files.length > 1 ? files : files[0];
  }
  const line = new Blob([JSON.stringify(values), "\n"]);
  if (line.size > limits.form) throw { field: "run", message: `The pasted text is over ${limits.form / 2 ** 20} MB: give it as a file` };
  return new Blob([line, ...contents], { type: "application/x-neoalign-form" });
}

function setRunning(job, message) {
  running = job;
  $("run").ariaDisabled = String(Boolean(job));
  $("cancel").hidden = $("progress").hidden = !job;
  $("progress").removeAttribute("value");
  $("status").textContent = message;
}

async function follow(job) {
  const started = await ask("api/jobs", { method: "POST", body: await requestBody() });
  if (!started.job) return started;
  job.url = `api/jobs/${started.job}`;
  for (let wait = 30; ; wait = Math.min(2 * wait, 250)) {
    const status = await ask(job.url, { method: job.cancelled ? "DELETE" : "GET" });
    if (status.state !== "running" || job.cancelled) return status;
    if (status.progress > 0) $("progress").value = status.progress;
    else if (wait === 250) $("status").textContent = "Working. A first run also compiles for this processor.";
    if (status.progress > 0) $("status").textContent = `${Math.floor(100 * status.progress)}%`;
    await new Promise((resolve) => setTimeout(resolve, wait));
  }
}

form.onsubmit = async (event) => {
  event.preventDefault();
  if (running) return;
  const job = {};
  clearErrors();
  setRunning(job, "Aligning");
  const status = await follow(job).catch((error) => ({ state: "failed", field: error.field ?? "run", message: error.message }));
  if (job.cancelled) return;
  setRunning(null, "");
  $("result").hidden = status.state !== "done";
  if (status.state === "done") showResult(status.result, status.notes, job.url);
  else if (status.state === "failed") showError(status);
};

$("cancel").onclick = () => {
  running.cancelled = true;
  setRunning(null, "Cancelled");
  $("run").focus();
};
addEventListener("pagehide", () => running?.url && fetch(running.url, { method: "DELETE", keepalive: true }));

for (const name of ["seq1", "seq2"]) {
  const zone = $(`${name}-zone`);
  $(`${name}-file`).onchange = () => showFileState(name);
  $(`${name}-clear`).onclick = () => { removeFile(name); $(name).focus(); };
  zone.ondragleave = () => zone.classList.remove("dragging");
  zone.ondragover = (event) => { event.preventDefault(); zone.classList.add("dragging"); };
  zone.ondrop = (event) => {
    zone.classList.remove("dragging");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    $(`${name}-file`).files = event.dataTransfer.files;
    showFileState(name);
  };
  showFileState(name);
}
const quick = (label, onclick) => $("quick").append(element("button", { type: "button", onclick }, label));
for (const algorithm of ["NW", "SW", "CLZG", "CLZL"]) quick(algorithm, () => choose({ algorithm }));
for (const label of Object.keys(PRESETS)) quick(label, () => choosePreset(label));
// A file that misses both fields would take the page's place.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
form.onchange = showRelevantFields;
// A matrix brings its own gap scores, as on the command line, unless the user has typed another.
$("scheme").onchange = () => {
  const [from, to] = $("scheme").value === "simple" ? ["", "-1"] : ["-1", ""];
  if ($("gap").value === from) $("gap").value = to;
};
showRelevantFields();

const setup = await ask("api/setup");
if (setup.matrices) {
  limits = { form: setup.limit, files: setup.file_limit };
  $("limit").textContent = `Files may have ${megabytes(limits.files)} together: enough for a 384-well plate, read from both ends.`;
  $("matrix").append(...setup.matrices.map((name) => new Option(name, name, name === "BLOSUM62", name === "BLOSUM62")));
  for (const [label, example] of Object.entries(EXAMPLES)) {
    $("examples").append(element("button", { type: "button", onclick: () => loadExample(setup.examples, example) }, label));
  }
} else showError(setup);
