<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="kind">
    <categories>
      <category value="same" label="same" symbol="0" render="true"/>
      <category value="reshaped" label="reshaped" symbol="1" render="true"/>
      <category value="split" label="split" symbol="2" render="true"/>
      <category value="merged" label="merged" symbol="3" render="true"/>
      <category value="regrouped" label="regrouped" symbol="4" render="true"/>
      <category value="gone" label="gone" symbol="5" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="110,110,110,0"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="110,110,110,255"/><Option name="outline_width" type="QString" value="0.1"/></Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="110,110,110,0"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="110,110,110,255"/><Option name="outline_width" type="QString" value="0.1"/></Option>
        </layer>
      </symbol>
      <symbol name="2" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="110,110,110,0"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="110,110,110,255"/><Option name="outline_width" type="QString" value="0.1"/></Option>
        </layer>
      </symbol>
      <symbol name="3" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="110,110,110,0"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="110,110,110,255"/><Option name="outline_width" type="QString" value="0.1"/></Option>
        </layer>
      </symbol>
      <symbol name="4" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="110,110,110,0"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="110,110,110,255"/><Option name="outline_width" type="QString" value="0.1"/></Option>
        </layer>
      </symbol>
      <symbol name="5" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="213,40,0,200"/><Option name="style" type="QString" value="b_diagonal"/><Option name="outline_color" type="QString" value="213,40,0,255"/><Option name="outline_width" type="QString" value="0.3"/></Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
