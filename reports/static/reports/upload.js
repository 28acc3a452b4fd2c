// Sends the chosen files one by one, each with its own bar. With no script the form posts them all.
const form = document.getElementById("upload");
const sending = document.getElementById("sending");

function send(file, details, row) {
  const body = new FormData();
  for (const [name, value] of details) if (value && name !== "file") body.append(name, value);
  body.append("file", file);
  const request = new XMLHttpRequest();
  request.open("POST", form.dataset.api);
  request.responseType = "json";
  request.upload.onprogress = ({ loaded, total }) => (row.bar.value = loaded / total);
  return new Promise((resolve) => {
    request.onloadend = () => resolve(request);
    request.send(body);
  });
}

function addRow(file) {
  const item = document.createElement("li");
  const [name, bar, outcome] = ["span", "progress", "span"].map((tag) => document.createElement(tag));
  [name.textContent, bar.value, bar.ariaLabel, outcome.textContent] = [file.name, 0, file.name, "Waiting"];
  item.append(name, bar, outcome);
  sending.append(item);
  return { bar, outcome };
}

function report({ status, response }, row) {
  if (status !== 200 && status !== 201) {
    row.outcome.className = "status failed";
    row.outcome.textContent = `Not received. ${response?.error?.message ?? "Try again."}`;
    return;
  }
  const link = document.createElement("a");
  link.href = `${location.pathname}${response.id}/`;
  link.textContent = status === 201 ? "Received" : "Here already";
  row.bar.value = 1;
  row.outcome.replaceChildren(link, response.notice ? `. ${response.notice}` : "");
}

let unsent = 0;

async function sendAll(files) {
  const details = [...new FormData(form)];
  const rows = files.map(addRow);
  unsent += files.length;
  for (const [index, file] of files.entries()) {
    rows[index].outcome.textContent = "Sending";
    report(await send(file, details, rows[index]), rows[index]);
    unsent -= 1;
    refresh();
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  sendAll([...form.elements.file.files]);
  form.reset(); // details given for these files must not stick to the next
});
form.addEventListener("dragover", (event) => event.preventDefault());
form.addEventListener("drop", (event) => {
  event.preventDefault();
  form.elements.file.files = event.dataTransfer.files;
  form.requestSubmit();
});
addEventListener("beforeunload", (event) => unsent && event.preventDefault());
