-- At the commit, so that an order and its lines can be written in either order.
IF NOT EXISTS (SELECT FROM line WHERE line.order_id = new.id) THEN
    RAISE check_violation USING MESSAGE = format('order %s has no lines', new.id);
END IF;
