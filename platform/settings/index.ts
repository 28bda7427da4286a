export { SETTINGS_KEYS } from './keys';
export { captureSettings, checkSettingsConfig, hasSettingTypes, streamSettings } from './settings';
