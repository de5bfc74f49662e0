<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="kind">
    <categories>
      <category value="overlap" label="overlap" symbol="0" render="true"/>
      <category value="gap" label="gap" symbol="1" render="true"/>
      <category value="left" label="left" symbol="2" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="213,40,0,150"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="213,40,0,255"/><Option name="outline_width" type="QString" value="0.6"/></Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="0,114,178,150"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="0,114,178,255"/><Option name="outline_width" type="QString" value="0.6"/></Option>
        </layer>
      </symbol>
      <symbol name="2" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="213,40,0,200"/><Option name="style" type="QString" value="b_diagonal"/><Option name="outline_color" type="QString" value="213,40,0,255"/><Option name="outline_width" type="QString" value="0.8"/></Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
