import { PRIMARY_TERM } from '../catalogue/index-view';
import { invalidRequest, versionConflict } from '../common/errors';

/** What a write may demand of the document that it replaces. */
export interface Conditions {
  ifSeqNo?: number;
  ifPrimaryTerm?: number;
  /** A version kept by another system, which must be higher than the stored one; with `external_gte`, no lower. */
  version?: number;
  versionType?: 'internal' | 'external' | 'external_gte';
}

/** The version that a write gives its document. Throws if a condition fails. */
export function nextVersion(
  id: string,
  existing: { version: number; seqNo: number } | undefined,
  conditions: Conditions,
): number {
  const { ifSeqNo, ifPrimaryTerm, version, versionType = 'internal' } = conditions;
  if (ifSeqNo !== undefined || ifPrimaryTerm !== undefined) {
    if (ifSeqNo === undefined || ifPrimaryTerm === undefined)
      throw invalidRequest('if_seq_no and if_primary_term go together');
    if (existing?.seqNo !== ifSeqNo || ifPrimaryTerm !== PRIMARY_TERM) {
      const found = existing
        ? `current document has seqNo [${existing.seqNo}] and primary term [${PRIMARY_TERM}]`
        : 'but no document was found';
      throw versionConflict(id, `required seqNo [${ifSeqNo}], primary term [${ifPrimaryTerm}]. ${found}`);
    }
  }
  if (versionType === 'internal') {
    if (version === undefined) return (existing?.version ?? 0) + 1;
    throw invalidRequest(
      'internal versioning can not be used for optimistic concurrency control. Please use `if_seq_no` and `if_primary_term` instead',
    );
  }
  if (version === undefined) throw invalidRequest(`version type [${versionType}] needs a version`);
  if (existing && (version < existing.version || (version === existing.version && versionType === 'external'))) {
    const relation = versionType === 'external' ? 'higher or equal to' : 'higher than';
    throw versionConflict(id, `current version [${existing.version}] is ${relation} the one provided [${version}]`);
  }
  return version;
}
