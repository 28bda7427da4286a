export { superviseCapture } from './capture';
export { checkSettings } from './check';
