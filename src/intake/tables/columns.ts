import type { BatchKind } from '../../records/kinds.ts';

type Aliases = Record<string, readonly string[]>;

export interface TableShape {
  /** Each field, with the other names that people give it. Case, blanks and punctuation do not count. */
  fields: Aliases;
  /** One field of each group must have a column. */
  required: readonly (readonly string[])[];
  /** Headers that give away another kind of table, though the required columns are there. */
  foreign: readonly string[];
}

const ric = ['ric_from', 'depot', 'depot_ric', 'activity', 'activity_ric', 'storage_activity', 'routing_identifier'];
const nsn = ['stock_number', 'stock_no', 'national_stock_number', 'nato_stock_number'];
const unit = ['ui', 'uoi', 'uom', 'unit_of_measure'];
const onHand = [
  ...['quantity_on_hand', 'qty_on_hand', 'on_hand_quantity', 'on_hand_qty', 'oh_qty', 'qty_oh'],
  ...['balance', 'on_hand_balance', 'balance_on_hand'],
];
const moved = ['trans_qty', 'trans_quantity', 'transaction_qty', 'transaction_quantity', 'txn_qty', 'tran_qty'];
/** A stock number may come as its two parts. */
const stockNumber = {
  nsn,
  fsc: ['supply_class', 'federal_supply_class'],
  niin: ['national_item_identification_number'],
};
const purpose = ['purpose_code', 'ownership_purpose', 'ownership_purpose_code', 'op', 'op_code'];
const condition = ['cc', 'cond', 'condition_code', 'cond_code', 'supply_condition', 'supply_condition_code'];
const security = ['ciic', 'security', 'physical_security_code'];
const category = ['icc', 'inventory_category_code'];
const manager = ['manager', 'managing_ric', 'source_of_supply', 'sos'];

const history = {
  dic: ['document_identifier', 'document_identifier_code', 'doc_id'],
  ric_to: ['owner', 'owner_ric'],
  ric,
  ...stockNumber,
  unit: ['unit_of_issue', ...unit],
  quantity: ['qty', ...moved],
  reversal: ['reversed', 'reversal_indicator'],
  document_number: ['document', 'document_no', 'doc', 'doc_no', 'doc_num', 'doc_number', 'contract_number'],
  suffix: ['sfx', 'suffix_code'],
  line_item: ['clin', 'contract_line_item'],
  advice: ['advice_code'],
  new_condition: ['new_cc', 'new_cond', 'new_condition_code', 'to_condition'],
  purpose,
  condition,
  management_code: ['mgmt_code', 'mgt_code'],
  date: ['transaction_date', 'trans_date', 'txn_date', 'day', 'julian_date'],
  posting_date: ['posted', 'post_date', 'date_posted'],
};

const ownerHistory: TableShape = {
  fields: { ...history, inventory_type: ['inventory_type_code'] },
  required: [['dic'], ['nsn'], ['quantity'], ['document_number'], ['condition'], ['date', 'posting_date']],
  foreign: ['original_dic', 'consecutive_number'],
};

/** Where a header fits two kinds equally well, the earlier one is named. */
export const TABLES: Record<BatchKind, TableShape> = {
  'owner-history': ownerHistory,
  violations: ownerHistory,
  depot: {
    fields: {
      ...history,
      // A DZH's quantity, and never a DZK's.
      on_hand: onHand,
      history_code: [],
      original_dic: ['orig_dic'],
      request_type: [],
      manager_owner: ['manager_owner_identifier'],
      shelf_life: ['shelf_life_code', 'slc'],
      security_code: security,
      consecutive_number: ['consecutive_no', 'sequence_number'],
      inventory_category: category,
      cutoff: ['cutoff_date'],
    },
    required: [['nsn'], ['quantity', 'on_hand'], ['condition'], ['unit', 'original_dic']],
    foreign: ['under_inventory', 'inventory_type'],
  },
  'owner-balances': {
    fields: {
      ric,
      ...stockNumber,
      purpose,
      condition,
      quantity: ['qty', 'on_hand', ...onHand],
      cutoff: ['cutoff_date'],
      unit: ['unit_of_issue', ...unit],
      under_inventory: ['inventory_in_progress'],
    },
    required: [['nsn'], ['condition'], ['quantity']],
    foreign: ['dic', 'document_number', 'original_dic', 'consecutive_number', 'request_type', 'manager_owner'],
  },
  items: {
    fields: {
      ...stockNumber,
      name: ['item_name', 'nomenclature', 'description', 'item_description'],
      unit_of_issue: ['unit', ...unit],
      standard_price: ['price', 'unit_price', 'std_price', 'standard_unit_price'],
      acquisition_cost: ['mauc', 'cost', 'unit_cost', 'acq_cost', 'acquisition_unit_cost', 'acquisition_value'],
      security_code: security,
      shelf_life_code: ['shelf_life', 'slc'],
      inventory_category: category,
      key_code: [],
      replaced_by: ['replacement', 'replacement_nsn'],
      manager_ric: manager,
      backordered: ['backorder', 'backorders'],
    },
    required: [['nsn'], ['unit_of_issue'], ['standard_price', 'acquisition_cost']],
    foreign: [],
  },
  activities: {
    fields: {
      ric,
      name: ['activity_name', 'depot_name'],
      accountable: [],
      operator: ['service', 'operated_by'],
      dds: [],
    },
    required: [['ric'], ['accountable'], ['operator']],
    foreign: [],
  },
  'supply-classes': {
    fields: { fsc: ['supply_class', 'federal_supply_class', 'class'], manager_ric: [...manager, 'ric'] },
    required: [['fsc'], ['manager_ric']],
    foreign: ['nsn', 'niin'],
  },
  counts: {
    fields: {
      dic: history.dic,
      ric_to: history.ric_to,
      ric,
      ...stockNumber,
      unit: history.unit,
      condition,
      quantity: ['qty', 'count', 'counted', 'counted_quantity', 'quantity_counted', 'count_qty', 'physical_count'],
      cutoff: ['cutoff_date', 'picd', 'inventory_cutoff'],
      inventory_type: ['inventory_type_code', 'tpic'],
      inventory_lot: [],
    },
    required: [['nsn'], ['unit'], ['condition'], ['quantity'], ['cutoff']],
    foreign: ['original_dic', 'document_number', 'consecutive_number', 'request_type', 'under_inventory'],
  },
  'due-ins': {
    fields: {
      ric: [...ric, 'loc', 'location'],
      ...stockNumber,
      document_number: [...history.document_number, 'contract', 'piin', 'di_doc_no'],
      line_item: [...history.line_item, 'cliin'],
      unit: history.unit,
      due_quantity: ['di_qty', 'due_qty', 'due_in_quantity', 'due_in_qty', 'quantity_due', 'qty_due'],
      received_quantity: ['rcvd_qty', 'received_qty', 'quantity_received', 'qty_received'],
      litigation_quantity: ['lit_qty'],
      shipped_quantity: ['ship_qty', 'shipped_qty', 'quantity_shipped', 'qty_shipped'],
      variance: ['var', 'variance_percent', 'contract_variance'],
      delivery_date: ['edd', 'estimated_delivery_date'],
      issuable_date: ['eid', 'estimated_issuable_date'],
      litigation_date: ['l_date'],
      ship_date: ['s_date', 'shipped_date', 'date_shipped', 'shipped_on'],
      last_activity: ['dola'],
      type: ['tdic', 'due_in_type', 'type_due_in_code'],
      purpose,
      condition: [...condition, 'c'],
      management_code: [...history.management_code, 'mgmt', 'mgt'],
      pack: ['tp', 'type_of_pack'],
      area: [],
      location_status: ['ls'],
      distribution: ['dist', 'mdn_dis'],
      project: ['proj', 'prj', 'project_code'],
      logistics_loss: ['log'],
      administered_by: ['adm_loc'],
      requisition: ['rqn_no', 'rqn_nr', 'requisition_number'],
      mode: ['mode_of_shipment'],
      buyer: ['br_buy'],
      follow_up: ['fu'],
    },
    required: [['nsn'], ['document_number'], ['line_item'], ['due_quantity']],
    foreign: ['dic', 'original_dic'],
  },
};

/** A layout's field as a table names it. */
export function columnName(field: string): string {
  return field === 'ricFrom' ? 'ric' : field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}
