CREATE TABLE `districts` (
	`system` text NOT NULL,
	`name` text NOT NULL,
	`population` integer,
	`polygons` text NOT NULL,
	PRIMARY KEY(`system`, `name`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
