/** The first and last byte of printable ASCII. */
export const BLANK = 0x20;
export const TILDE = 0x7e;
