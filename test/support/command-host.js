// Runs one command after another through the real command line, so that the SDKs are loaded only once.
const { main } = require('../../dist/client/main');

const exit = process.exit.bind(process);
let output;

for (const name of ['stdout', 'stderr']) {
  process[name].write = (piece, written) => {
    output?.[name].push(Buffer.from(piece));
    if (typeof written === 'function') process.nextTick(written);
    return true;
  };
}

process.on('disconnect', () => exit());
process.on('uncaughtException', (error) => {
  process.stderr.write(`${error.stack}\n`);
  answer(1, false);
});
process.on('message', ({ args, env }) => {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  output = { stdout: [], stderr: [] };
  process.exitCode = 0;
  process.exit = (code = process.exitCode) => answer(code, true);
  void main([process.execPath, 'tidemark', ...args]);
});

function answer(code, reusable) {
  if (!output) exit(1);
  const [stdout, stderr] = [output.stdout, output.stderr].map((pieces) => Buffer.concat(pieces).toString());
  output = undefined;
  process.removeAllListeners('SIGINT').removeAllListeners('SIGTERM').stdout.removeAllListeners('error');
  process.send({ code, stdout, stderr, reusable, hasHosted: require.resolve('@temporalio/worker') in require.cache });
}
