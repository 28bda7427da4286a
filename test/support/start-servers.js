// One set of real servers for all integration tests, in a home of its own.
const { mkdtempSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { startLocalServers } = require('../../dist/platform/local');

// These servers live for minutes, in which optimising Kafka's code and tidying Temporal's heap cost more than they save.
const SHORT_LIVED = { JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1', GOGC: '400' };

module.exports = async () => {
  const home = mkdtempSync(join(tmpdir(), 'tidemark-test-'));
  const endpoints = await startLocalServers({ home, env: { ...SHORT_LIVED, ...process.env } });
  process.env.TEST_SERVERS = JSON.stringify({ home, ...endpoints });
};
