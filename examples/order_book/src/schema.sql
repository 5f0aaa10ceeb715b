CREATE TABLE item (id serial PRIMARY KEY, description text NOT NULL, price integer NOT NULL);
CREATE TABLE price_log (item_id integer NOT NULL, old_price integer NOT NULL, new_price integer NOT NULL);
CREATE TABLE "order" (id serial PRIMARY KEY, customer text NOT NULL, shipped boolean NOT NULL DEFAULT false, note text);
CREATE TABLE line (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    order_id integer NOT NULL REFERENCES "order" ON DELETE CASCADE,
    item_id integer NOT NULL REFERENCES item,
    quantity integer NOT NULL DEFAULT 1);

CREATE VIEW sheet AS
SELECT line.id, order_id, description AS item, quantity, quantity * price AS total
FROM line JOIN item ON item.id = item_id;
