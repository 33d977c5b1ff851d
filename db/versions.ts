/** The oldest major version of PostgreSQL that qlr's SQL is tested on. */
export const OLDEST_POSTGRES = 15;
