// One question from a new process: `engine` or `duckdb`, its file, and the request.
const [kind, file, request] = process.argv.slice(2);

if (kind === 'engine') {
  const { Engine } = await import('@/engine/engine');
  console.log(new Engine(file).search('bikes-city', JSON.parse(request)).hits.total.value);
} else {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const connection = await (await DuckDBInstance.create(file, { access_mode: 'READ_ONLY' })).connect();
  console.log((await connection.runAndReadAll(request)).getRows().length);
}
