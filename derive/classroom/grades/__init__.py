"""A class's marks: their record in the class folder, the grades file that people edit, and gradebooks."""
