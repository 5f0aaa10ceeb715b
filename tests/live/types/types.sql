CREATE EXTENSION citext;
CREATE EXTENSION hstore;
CREATE TYPE mood AS ENUM ('calm', 'sore', 'wild', 'glum', 'keen', 'shy');
CREATE DOMAIN positive AS integer CHECK (VALUE > 0);
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
