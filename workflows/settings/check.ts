import { ApplicationFailure, continueAsNew } from '@temporalio/workflow';
import { type CheckState, checkSummary, newCheck } from '../../domain/settings/check';
import { historyIsFull } from '../clock';
import { Steering } from '../steering';
import { checkSettingsSlice } from './activities';

interface Input {
  settings: { database: string };
  /** Nobody reads the result of a scheduled run, so it fails when it finds a problem. */
  scheduled?: boolean;
  state?: CheckState;
}

/** Proves that approvals, settings and history agree. It changes nothing. */
export async function checkSettings(input: Input): Promise<CheckState> {
  const steering = new Steering();
  const { settings } = input;
  let state = input.state ?? newCheck();
  await steering.run(async () => {
    while (state.place && !historyIsFull()) {
      steering.show('checking', `Checking ${state.place.part}.`, { ...state.checked, problems: state.problems });
      state = await checkSettingsSlice({ settings, state });
    }
  });
  if (state.place) return continueAsNew<typeof checkSettings>({ ...input, state });
  const [{ checked, problems }, summary] = [state, checkSummary(state)];
  steering.show(problems > 0 ? 'inconsistent' : 'done', summary, { ...checked, problems });
  if (problems === 0 || !input.scheduled) return state;
  throw ApplicationFailure.nonRetryable(`${summary} \`tidemark settings check\` lists them.`, 'DAMAGED_DATA', state);
}
