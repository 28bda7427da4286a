const { rmSync } = require('node:fs');
const { stopLocalServers } = require('../../dist/platform/local');

module.exports = async () => {
  const { home } = JSON.parse(process.env.TEST_SERVERS);
  await stopLocalServers({ home });
  rmSync(home, { recursive: true });
};
