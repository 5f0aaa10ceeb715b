DROP TABLE cards, lists;
