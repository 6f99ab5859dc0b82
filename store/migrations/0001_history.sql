CREATE TABLE `districts` (
	`system` text NOT NULL,
	`name` text NOT NULL,
	`population` integer,
	`polygons` text NOT NULL,
	PRIMARY KEY(`system`, `name`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `station_spans` (
	`system` text NOT NULL,
	`station` text NOT NULL,
	`first` integer NOT NULL,
	`last` integer NOT NULL,
	`name` text,
	`lat` real,
	`lon` real,
	`capacity` integer,
	PRIMARY KEY(`system`, `station`, `first`),
	FOREIGN KEY (`system`) REFERENCES `systems`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `station_spans_by_end` ON `station_spans` (`system`,`last`);--> statement-breakpoint
ALTER TABLE `day_changes` ADD `unread_from` integer DEFAULT 0;--> statement-breakpoint
ALTER TABLE `systems` ADD `overflow` integer DEFAULT false NOT NULL;