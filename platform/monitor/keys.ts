import { integer, word } from '../config/values';

export const MONITORING_KEYS = {
  'tidemark.monitoring.http.host': word.prefault('127.0.0.1'),
  'tidemark.monitoring.http.port': integer(0, 65_535).optional(),
};
