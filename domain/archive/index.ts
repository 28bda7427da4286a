export { type BundleHead, readBundle, readBundleHead } from './bundle-reader';
