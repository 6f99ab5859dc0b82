/** By XMLHttpRequest, as fetch cannot tell how much of a body has gone. */
export function sendFile(url: string, file: File, onSent: (bytes: number) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    call.open('PUT', url);
    call.responseType = 'json';
    call.upload.onprogress = ({ loaded }) => onSent(loaded);
    call.onload = () =>
      call.status === 200
        ? resolve()
        : reject(new Error(call.response?.error ?? `The server answered ${call.status}.`));
    call.onerror = () => reject(new Error(`${file.name} could not be sent. A folder can be sent as a zip.`));
    call.send(file);
  });
}

export const newUploadId = () => [...crypto.getRandomValues(new Uint32Array(4))].join('-');
