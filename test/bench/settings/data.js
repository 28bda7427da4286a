const { ObjectId } = require('mongodb');
const { SettingStore } = require('../../../dist/activities/settings/store');
const { decided, proposal } = require('../../../dist/domain/settings/approval');
const { editFor } = require('../../../dist/domain/settings/request');
const { edited, settingAt } = require('../../../dist/domain/settings/setting');

const PAGE = 2000;

function edit(setting, n, now) {
  const payload = JSON.stringify({
    currency: 'EUR',
    amount: setting.revision + n / 100,
    bic: `BANK${n}`,
    limits: { daily: 1e5, single: 15000 },
    label: 'Instant credit transfer, between banks',
  });
  const changeId = new ObjectId().toHexString();
  return editFor(setting, { action: 'PUT', user: 'alice' }, { changeId, history: true, payload, now });
}

/** Every second setting exists before its change, so that half of the changes are updates. */
function before(n, now) {
  const absent = settingAt(`fee/${n}`, null, now);
  return n % 2 ? absent : { ...edited(absent, { ...edit(absent, n, now), history: false }, now), outbox: [] };
}

async function insert(collection, count, make) {
  for (let first = 0; first < count; first += PAGE) {
    const page = Array.from({ length: Math.min(PAGE, count - first) }, (_, i) => make(first + i, new Date()));
    await collection.insertMany(page.filter(Boolean));
  }
}

async function seedSettings(db, count) {
  const store = new SettingStore(db);
  await store.prepare();
  await insert(store.settings, count, (n, now) => n % 2 === 0 && before(n, now));
  return store;
}

/** One approval for each setting, in the form that the editor stores. */
function seedApprovals(store, count, { granted }) {
  return insert(store.approvals, count, (n, now) => {
    const setting = before(n, now);
    const proposed = proposal(setting, edit(setting, n, now), now);
    return granted ? decided(proposed, 'APPROVED', 'bob', now) : proposed;
  });
}

module.exports = { seedApprovals, seedSettings };
